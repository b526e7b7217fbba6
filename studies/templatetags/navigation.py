"""The tabs of a study's pages."""

from typing import Any

from django import template
from django.urls import reverse

from studies.access import sees_experts

register = template.Library()

_TABS = {
    "studies:dashboard": "Dashboard",
    "studies:model": "Model",
    "studies:method": "Method",
    "studies:panel": "Panel",
    "studies:scenarios": "Scenarios",
    "studies:runs": "Runs",
    "reports:report": "Report",
    "studies:settings": "Settings",
}


@register.simple_tag(takes_context=True)
def study_tabs(context: template.Context) -> list[dict[str, Any]]:
    urls = {name: reverse(route, args=[context["study"].pk]) for route, name in _TABS.items()}
    current = max((url for url in urls.values() if context["request"].path.startswith(url)), key=len)
    if not sees_experts(context["study"]):
        del urls["Panel"]
    return [{"name": name, "url": url, "is_current": url == current} for name, url in urls.items()]
