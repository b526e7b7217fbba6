"""What joins the apps into one installation. Start at `settings`, which reads the `environment`.

A request enters by `wsgi` and passes `logs`, `middleware`, `repeats` and `unsent` to `urls`, or ends in `error_pages`.
A job enters by `worker`. `health`, `backups` and `sqlite_files` are for whoever runs the server.
"""
