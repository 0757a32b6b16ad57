"""Pages of found records, which like the record list stop counting at 10,000."""

from dataclasses import asdict
from typing import Any

from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from archives.core.api.pagination import Pagination
from archives.search.finding import Search
from archives.search.results import Results, results_of

_FACET = {
    "type": "array",
    "items": {
        "type": "object",
        "properties": {
            "value": {},
            "label": {"type": "string"},
            "count": {"type": "integer"},
            "name": {"type": "string", "description": "Of a category."},
        },
    },
}


class CappedPagination(Pagination):
    def results(self, search: Search, request: Request) -> Results:
        results = results_of(search, request, self.get_page_size(request) or self.page_size)
        if (request.query_params.get("page") or "1") != str(results.page.previous + 1):
            raise NotFound(self.invalid_page_message)
        return results

    def response(self, results: Results, request: Request, data: Any) -> Response:
        page, url = results.page, request.build_absolute_uri()
        links = {
            name: replace_query_param(url, "page", number) if number else None
            for name, number in (("next", page.next), ("previous", page.previous))
        }
        facets = {name: [asdict(value) for value in values] for name, values in results.facets.items()}
        for category in facets.get("category", ()):  # programs know its label as the code
            category |= {"label": category["value"], "name": category["label"]}
        return Response(
            {"count": page.total, "capped": page.capped, **links, "results": data, "facets": facets}
        )

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        described = super().get_paginated_response_schema(schema)
        described["properties"] |= {
            "capped": {"type": "boolean", "description": "There are more records than `count`."},
            "facets": {"type": "object", "additionalProperties": _FACET},
        }
        return described
