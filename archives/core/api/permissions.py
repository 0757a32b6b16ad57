from typing import Any

from rest_framework.permissions import BasePermission
from rest_framework.request import Request

from pagekit.rules import rule_of


class RouteRulePermission(BasePermission):
    """Holds an API view to its route rule, as the middleware does a page."""

    def has_permission(self, request: Request, view: Any) -> bool:
        rule = rule_of(view)
        return rule is not None and rule.admits(request.user)
