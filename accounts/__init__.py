"""Users and their ways in. Start at `users`, and at `views` for the pages.

Passwords are in `forms`, `guessing`, `links` and `mail`. Single sign-on is in `sign_on`, which asks the `provider`.
`administration` changes other people's accounts, and `notices` tells users who else had a way into theirs.
The apps above share `audit`, `limits` and `tokens`.
"""
