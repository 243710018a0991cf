from django.urls import path

from timeentries.retainers import views

app_name = "retainers"
urlpatterns = [path("<int:pool_id>/", views.balance, name="balance")]
