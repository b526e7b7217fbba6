"""Users and their ways in, and the plumbing that every app above needs.

Start at `users`. Passwords are in `guessing`, `links` and `mail`, and single sign-on in `provider` and `identities`.
`notices` tells users who else had a way into their account.
Other apps share `audit`, `limits`, `tokens`, `dispatch` (to Celery), `outbox` (mail) and `outages`.
"""
