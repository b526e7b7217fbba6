"""How Django renders forms."""

from django.forms.renderers import TemplatesSetting


class FormRenderer(TemplatesSetting):
    """Every form's fields look alike: label, hint, control, error."""

    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"
