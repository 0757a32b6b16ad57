"""`/soap/filing`: the WSDL for GET, and the operations for POST."""

import os
import shutil
import tempfile

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.decorators import method_decorator
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views import View
from django.views.decorators.csrf import csrf_exempt
from lxml import etree
from rest_framework.exceptions import AuthenticationFailed, Throttled

from archives.core.api.authentication import TokenAuthentication
from archives.core.api.throttling import count_request
from archives.core.models import User
from archives.core.refusals import NotAllowed, Refused
from archives.filing.channels.soap import envelopes
from archives.filing.channels.soap.operations import OPERATIONS
from archives.filing.states import SENDERS
from infopack.limits import Limits
from infopack.text import InputError
from pagekit.rules import public

XML = "text/xml; charset=utf-8"
# Anybody is told what is wrong with a message of this size. A longer one is parsed only for a known sender.
_HARMLESS = 1 << 16


@public("The WSDL holds nothing of the office's. Each operation needs a token, which may be in its body.")
@method_decorator(csrf_exempt, name="dispatch")  # no cookie signs anybody in here
class FilingService(View):
    def get(self, request: HttpRequest) -> HttpResponse:
        context = {
            "schema": envelopes.SCHEMA.read_text(encoding="utf-8"),
            "operations": {name: operation.__doc__ for name, operation in OPERATIONS.items()},
            "address": request.build_absolute_uri(request.path),
        }
        return render(request, "channels/filing.wsdl", context, content_type=XML)

    def post(self, request: HttpRequest) -> HttpResponse:
        try:
            return HttpResponse(_serve(request), content_type=XML)
        except (AuthenticationFailed, NotAllowed) as error:
            fault = envelopes.fault("NotAllowed", str(error))
        except Throttled as error:
            fault = envelopes.fault("TooManyRequests", str(error))
        except Http404:
            fault = envelopes.fault("NotFound", _("You have no batch of this batchId."))
        except Refused as error:
            fault = envelopes.fault("Refused", str(error))
        except InputError as error:
            fault = envelopes.fault("Refused", error.text.in_language(get_language()))
        return HttpResponse(fault, content_type=XML, status=500)  # as SOAP 1.1 demands of every fault


def _serve(request: HttpRequest) -> bytes:
    Limits().enforce("xml_bytes", int(request.headers.get("Content-Length") or 0))
    with tempfile.SpooledTemporaryFile(_HARMLESS) as message:
        shutil.copyfileobj(request, message)
        message.seek(0)
        token = envelopes.token_in(message) or request.headers.get("Authorization", "").partition(" ")[2]
        user = _sender(token) if message.seek(0, os.SEEK_END) > _HARMLESS else None
        message.seek(0)
        call = envelopes.read_call(message.read())
    name = etree.QName(call).localname
    if name not in OPERATIONS:
        raise Refused(_("There is no operation %(name)s. See the WSDL.") % {"name": name})
    user = user or _sender(envelopes.text_of(call, "token") or token)
    return envelopes.answer(f"{name}Response", OPERATIONS[name](call, user))


def _sender(token: str) -> User:
    user = TokenAuthentication().authenticate_credentials(token.strip())[0]
    count_request(user.username)
    if not user.has_role(*SENDERS):
        raise NotAllowed(_("This token's account may not send batches. It needs the role of a clerk."))
    return user
