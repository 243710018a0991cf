from django.urls import path

from invoicing.exports import views

app_name = "exports"
urlpatterns = [
    path("", views.choose, name="choose"),
    path("download/", views.download, name="download"),
    path("earlier/", views.earlier, name="earlier"),
    path("earlier/<int:file_id>/", views.download_again, name="again"),
    path("earlier/<int:file_id>/forget/", views.forget, name="forget"),
]
