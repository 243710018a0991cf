from django.urls import path

from invoicing.documents import views

app_name = "documents"
urlpatterns = [
    path("pdf/", views.show_pdf, name="pdf"),
    path("xml/", views.download_xml, name="xml"),
]
