"""Work that a worker does later: runs, comparisons, files and mail.

The job's row is the truth, and the broker only wakes a worker. A kind of job is declared once, by the code that queues
it, and is listed in `config.worker`. Start at `broker.Kind`, which says what every kind does.

`leases` has the kinds that compute. Their rows are `models.Job`s, they take `turns`, and a `child` process does the
work. `mail` has the kinds that send mail. `outages` is for a database or broker that is away.
"""
