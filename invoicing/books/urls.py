from django.urls import path

from invoicing.books import views

app_name = "books"
urlpatterns = [path("", views.verify, name="verify")]
