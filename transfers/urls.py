from django.urls import include, path

from transfers.views import deferrals, progress
from transfers.views.office import planning, steps, transfer
from transfers.views.repository import arrivals, senders

app_name = "transfers"
_office = [
    path("", planning.TransferList.as_view(), name="list"),
    path("due/", planning.due_list, name="due"),
    path("fonds/<uuid:uuid>/new/", planning.NewTransfer.as_view(), name="new"),
    path("fonds/<uuid:uuid>/settings/", planning.Settings.as_view(), name="settings"),
    path("fonds/<uuid:uuid>/deferrals/", deferrals.RequestDeferral.as_view(), name="defer"),
    path(
        "fonds/<uuid:uuid>/deferrals/<uuid:id>/", deferrals.AnswerDeferral.as_view(), name="answer_deferral"
    ),
    path("<uuid:uuid>/", transfer.transfer_page, name="transfer"),
    path("<uuid:uuid>/progress/", progress.progress, name="progress"),
    path("<uuid:uuid>/edit/", planning.EditTransfer.as_view(), name="edit"),
    path("<uuid:uuid>/records/", transfer.RecordsInTransfer.as_view(), name="records"),
    path("<uuid:uuid>/records/<uuid:record>/supply/", steps.Supply.as_view(), name="supply"),
    path("<uuid:uuid>/left-behind/", transfer.LeftBehind.as_view(), name="left_behind"),
    path("<uuid:uuid>/questions/", steps.Questions.as_view(), name="questions"),
    path("<uuid:uuid>/readiness/", transfer.readiness_page, name="readiness"),
    path("<uuid:uuid>/self-check/", transfer.self_check_page, name="self_check"),
    path("<uuid:uuid>/receipt/", steps.Receipt.as_view(), name="receipt"),
    path("<uuid:uuid>/read-back/", steps.ReadBack.as_view(), name="read_back"),
    path("<uuid:uuid>/steps/<slug:action>/", steps.TakeStep.as_view(), name="step"),
    path("<uuid:uuid>/papers/<slug:key>/", transfer.download_paper, name="paper"),
    path("<uuid:uuid>/carriers/<slug:label>/", transfer.download_share, name="volume"),
]
_repository = [
    path("", arrivals.Inbox.as_view(), name="inbox"),
    path("new/", arrivals.TakeIn.as_view(), name="take_in"),
    path("offices/", senders.board, name="board"),
    path("offices/new/", senders.EditOffice.as_view(), name="new_office"),
    path("offices/<uuid:uuid>/", senders.EditOffice.as_view(), name="office"),
    path("offices/<uuid:uuid>/code/", senders.IssueCode.as_view(), name="code"),
    path("<uuid:uuid>/", arrivals.arrival_page, name="arrival"),
    path("<uuid:uuid>/conclude/", arrivals.Conclude.as_view(), name="conclude"),
    path("<uuid:uuid>/papers/<slug:key>/", arrivals.download_paper, name="arrival_paper"),
    path("<uuid:uuid>/records/<int:position>/", arrivals.sample_page, name="sample"),
    path("<uuid:uuid>/records/<int:position>/<int:number>/", arrivals.sample_file, name="sample_file"),
]
urlpatterns = [path("transfers/", include(_office)), path("acceptance/", include(_repository))]
