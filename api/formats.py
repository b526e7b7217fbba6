"""How bodies are read and replies are chosen, where Django REST framework's own way does not fit."""

from collections.abc import Iterable, Mapping
from typing import IO, Any

from rest_framework import parsers
from rest_framework.exceptions import ParseError
from rest_framework.metadata import SimpleMetadata
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request

Context = Mapping[str, Any] | None


class JSONParser(parsers.JSONParser):
    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Context = None) -> Any:
        try:
            return super().parse(stream, media_type, parser_context)
        except RecursionError:
            raise ParseError("The JSON is nested too deeply.") from None


class LeftUnread(parsers.BaseParser):
    """For views that read the body themselves. The CSRF check looks into it first, and must not use it up."""

    media_type = "*/*"

    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Context = None) -> Any:
        return {}


class OneFormat(DefaultContentNegotiation):
    """Each route has one format, whatever a spreadsheet or a browser says that it accepts."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        renderer = next(iter(renderers))
        return renderer, renderer.media_type


class WithoutFields(SimpleMetadata):
    """The reply to OPTIONS. No view has one serializer whose fields it could list; the schema has them."""

    def determine_actions(self, request: Request, view: Any) -> dict[str, Any]:
        return {}
