"""The administrator's routes: accounts with their roles and tokens, groups and departments."""

from typing import Any

from django.contrib.auth.models import Group
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, serializers, status, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from access.permissions import administration
from access.permissions.api.fields import UserField, fonds_among
from archives.core.api.views import SignedInView, route
from archives.models import Department, Role, User
from pagekit.rules import for_roles

KEY = [OpenApiParameter("key", int, OpenApiParameter.PATH)]


class HeldRoleSerializer(serializers.Serializer):
    id = serializers.IntegerField(read_only=True)
    role = serializers.ChoiceField(Role.choices)
    fonds = serializers.CharField(source="fonds.code", required=False, allow_null=True)
    department = serializers.CharField(source="department.code", required=False, allow_null=True)


class TokenSerializer(serializers.Serializer):
    id = serializers.IntegerField(read_only=True)
    name = serializers.CharField(max_length=100)
    fonds = serializers.CharField(source="fonds.code", required=False, allow_null=True)
    revoked_at = serializers.DateTimeField(read_only=True, allow_null=True)


class AccountChangeSerializer(serializers.Serializer):
    name = serializers.CharField(max_length=100, required=False, allow_blank=True)
    email = serializers.EmailField(max_length=254, required=False, allow_blank=True)
    is_active = serializers.BooleanField(required=False, allow_null=True)
    codes_required = serializers.BooleanField(required=False, allow_null=True)


class AccountSerializer(AccountChangeSerializer):
    id = serializers.IntegerField(read_only=True)
    username = serializers.CharField(max_length=150)
    is_active = serializers.BooleanField(read_only=True)
    codes_required = serializers.BooleanField(read_only=True)
    roles = HeldRoleSerializer(source="memberships", many=True, read_only=True)
    tokens = TokenSerializer(many=True, read_only=True)


class SignInResetSerializer(serializers.Serializer):
    password = serializers.BooleanField(default=False)
    codes = serializers.BooleanField(default=False)


class SecretSerializer(serializers.Serializer):
    id = serializers.IntegerField(help_text="Of the account.")
    secret = serializers.CharField(
        help_text="The token, or the password for one sign-in. It is shown only now."
    )


class AdminViewSet(SignedInView, mixins.ListModelMixin, viewsets.GenericViewSet):
    lookup_field = "pk"
    lookup_value_regex = "[0-9]{1,18}"

    def named_fonds(self, terms: dict[str, Any]) -> Any:
        code = terms.pop("fonds", {}).get("code")
        return fonds_among(self.user.fonds_with(Role.ADMIN), code) if code else None


@for_roles(Role.ADMIN)
class AccountViewSet(mixins.RetrieveModelMixin, AdminViewSet):
    queryset = User.objects.none()
    serializer_class = AccountSerializer

    def get_queryset(self) -> Any:
        related = ("memberships__fonds", "memberships__department", "tokens__fonds")
        return administration.accounts_of(self.user).prefetch_related(*related)

    @extend_schema(responses={201: SecretSerializer})
    def create(self, request: Request) -> Response:
        account, password = administration.add_account(self.user, **self.validated(AccountSerializer))
        return Response({"id": account.pk, "secret": password}, status.HTTP_201_CREATED)

    @extend_schema(request=AccountChangeSerializer)
    def partial_update(self, request: Request, id: str) -> Response:
        given = {
            name: value
            for name, value in self.validated(AccountChangeSerializer).items()
            if value is not None
        }
        administration.change_account(self.user, self.get_object(), **given)
        return self.retrieve(request)

    @route("post", request=SignInResetSerializer, responses=SecretSerializer)
    def reset(self, request: Request, id: str) -> Response:
        password = administration.reset_account(
            self.user, self.get_object(), **self.validated(SignInResetSerializer)
        )
        return Response({"id": int(id), "secret": password})

    @route("post", request=HeldRoleSerializer, responses={201: HeldRoleSerializer})
    def roles(self, request: Request, id: str) -> Response:
        account, terms = self.get_object(), self.validated(HeldRoleSerializer)
        fonds, code = self.named_fonds(terms), terms.get("department", {}).get("code")
        department = Department.objects.filter(fonds=fonds, code=code).first()
        if code and department is None:
            raise serializers.ValidationError({"department": [_("The fonds has no such department.")]})
        held = administration.give_role(self.user, account, terms["role"], fonds=fonds, department=department)
        return Response(HeldRoleSerializer(held).data, status.HTTP_201_CREATED)

    @route("delete", parameters=KEY, url_path="roles/(?P<key>[0-9]{1,18})")
    def take_role(self, request: Request, id: str, key: str) -> Response:
        administration.take_role(self.user, get_object_or_404(self.get_object().memberships, pk=key))
        return Response(status=status.HTTP_204_NO_CONTENT)

    @route("post", request=TokenSerializer, responses={201: SecretSerializer})
    def tokens(self, request: Request, id: str) -> Response:
        account, terms = self.get_object(), self.validated(TokenSerializer)
        token = administration.issue_token(
            self.user, account, fonds=self.named_fonds(terms), name=terms["name"]
        )
        return Response({"id": account.pk, "secret": token}, status.HTTP_201_CREATED)

    @route("delete", parameters=KEY, url_path="tokens/(?P<key>[0-9]{1,18})")
    def revoke_token(self, request: Request, id: str, key: str) -> Response:
        administration.revoke_token(self.user, get_object_or_404(self.get_object().tokens, pk=key))
        return Response(status=status.HTTP_204_NO_CONTENT)


class UserGroupSerializer(serializers.Serializer):
    id = serializers.IntegerField(read_only=True)
    name = serializers.CharField(max_length=150)
    members = serializers.ListField(child=UserField())


@for_roles(Role.ADMIN)
class GroupViewSet(AdminViewSet):
    queryset = Group.objects.order_by("name")
    serializer_class = UserGroupSerializer

    def _with_members(self, groups: list[Any]) -> list[Any]:
        pairs = User.groups.through.objects.filter(
            group__in=groups, user__in=administration.accounts_of(self.user)
        )
        members = list(pairs.select_related("user"))
        for group in groups:
            group.members = [pair.user for pair in members if pair.group_id == group.pk]
        return groups

    def paginate_queryset(self, queryset: Any) -> Any:
        return self._with_members(list(super().paginate_queryset(queryset) or []))

    def _save(self, group: Group) -> Any:
        administration.save_group(self.user, group, **self.validated(UserGroupSerializer))
        return UserGroupSerializer(self._with_members([group])[0]).data

    def create(self, request: Request) -> Response:
        return Response(self._save(Group()), status.HTTP_201_CREATED)

    def update(self, request: Request, id: str) -> Response:
        return Response(self._save(self.get_object()))


class DepartmentSerializer(serializers.Serializer):
    fonds = serializers.CharField(source="fonds.code")
    code = serializers.CharField(max_length=100)
    name = serializers.CharField(max_length=200)


@for_roles(Role.ADMIN)
class DepartmentViewSet(AdminViewSet):
    serializer_class = DepartmentSerializer

    def get_queryset(self) -> Any:
        return administration.departments_of(self.user)

    def create(self, request: Request) -> Response:
        """Add a department, or rename the one with this code."""
        terms = self.validated(DepartmentSerializer)
        fonds = self.named_fonds(terms)
        return Response(
            DepartmentSerializer(administration.name_department(self.user, fonds, **terms)).data,
            status.HTTP_201_CREATED,
        )
