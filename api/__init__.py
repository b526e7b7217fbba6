"""The REST routes. They call the same services as the pages, so no rule lives in a serializer.

`urls` lists them all. Each subject's file has its views and their serializers, and `errors` has the one error shape.
A view's docstring is published in the OpenAPI schema, with its first sentence as the summary.
"""
