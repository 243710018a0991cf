from django.urls import path

from invoicing.verify import views

app_name = "books"
urlpatterns = [path("", views.verify, name="verify")]
