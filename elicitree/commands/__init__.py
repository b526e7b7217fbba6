"""One module a command, imported only when it runs, so that `analyse` never loads Django."""
