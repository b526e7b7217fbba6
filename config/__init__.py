"""What joins the apps into one installation. Start at `settings`.

A request enters by `wsgi` and passes `logs`, `proxy` and `middleware` to `urls`. A task enters by `worker`.
"""
