"""One module a command, imported only when it runs, so that `analyse` never loads Django.

Whatever needs the models is imported inside `run`, after `application.set_up`.
"""
