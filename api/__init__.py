"""The REST routes. They call the same services as the pages, so no rule lives in a serializer.

`urls` lists them all. Each subject's file has its views and their serializers. `errors` has the one error shape,
`policies` what applies to every request, and `schema` the OpenAPI schema. A view's docstring is published there, with
its first sentence as the summary.
"""
