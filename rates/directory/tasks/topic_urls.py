from django.urls import path

from rates.directory.tasks import topic_views

app_name = "topics"
urlpatterns = [
    path("", topic_views.topic_list, name="list"),
    path("new/", topic_views.create, name="create"),
    path("<int:topic_id>/edit/", topic_views.edit, name="edit"),
    path("<int:topic_id>/delete/", topic_views.delete, name="delete"),
]
