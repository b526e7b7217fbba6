"""Comments, the editing of a study's statements, and sign-off. `comments` and `signing` hold the rules."""
