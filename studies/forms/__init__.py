"""The lead's forms. A view only shows one and saves it.

Those that change the model's settings build on `editing.EditForm`, and on `rows.RowsForm` where they have lists.
The forms of the Model page are in `elements`, and `fields` has the controls that both kinds use.
"""
