from django.urls import path

from access.reading.views import copies, media, room

app_name = "reading"
urlpatterns = [
    path("files/<uuid:uuid>/read/", room.reading_room, name="room"),
    path("files/<uuid:uuid>/read/<int:number>/", room.page_picture, name="page"),
    path("files/<uuid:uuid>/hit/", room.hit, name="hit"),
    path("files/<uuid:uuid>/play/", media.play, name="play"),
    path("files/<uuid:uuid>/particulars/", media.show_particulars, name="particulars"),
    path("files/<uuid:uuid>/particulars/adopt/", media.adopt_particulars, name="adopt"),
    path("records/<uuid:uuid>/pages/<int:number>/", room.item_page, name="item_page"),
    path("records/<uuid:uuid>/pages/pdf/", room.bound_pages, name="bound"),
    path("volumes/<uuid:uuid>/gallery/", media.gallery, name="gallery"),
    path("records/<uuid:uuid>/certify/", copies.Issue.as_view(), name="issue"),
    path("certified-copies/", copies.Copies.as_view(), name="copies"),
    path("certified-copies/<uuid:uuid>/", copies.copy_page, name="copy"),
    path("certified-copies/<uuid:uuid>/pdf/", copies.copy_pdf, name="copy_pdf"),
    path("certified-copies/<uuid:uuid>/cancel/", copies.Cancel.as_view(), name="cancel"),
    # Printed on every copy, so this address must stay.
    path("verify/", copies.verify, name="verify"),
]
