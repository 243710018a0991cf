from django.urls import include, path

from timeentries.approvals import setup_views, views

pages = [
    path("", views.queue, name="queue"),
    path("mine/", views.mine, name="mine"),
    path("everyone/", views.everyone, name="everyone"),
    path("status/", views.week_status, name="week"),
    path("submit/", views.submit, name="submit"),
    path("<int:week_id>/", views.show, name="show"),
    path("<int:week_id>/withdraw/", views.withdraw, name="withdraw"),
    path("<int:week_id>/reject/<int:step_id>/", views.reject, name="reject"),
    path("<int:week_id>/reopen/", views.reopen, name="reopen"),
    path("chains/", setup_views.chains, name="chains"),
    path("chains/new/", setup_views.edit_chain, name="add_chain"),
    path("chains/<int:chain_id>/", setup_views.edit_chain, name="edit_chain"),
    path("chains/<int:chain_id>/delete/", setup_views.delete_chain, name="delete_chain"),
    path("teams/new/", setup_views.edit_team, name="add_team"),
    path("teams/<int:team_id>/", setup_views.edit_team, name="edit_team"),
    path("teams/<int:team_id>/delete/", setup_views.delete_team, name="delete_team"),
]

urlpatterns = [
    path("approvals/", include((pages, "approvals"))),
    path("settings/time/", include(([path("", setup_views.time_settings, name="edit")], "time_settings"))),
]
