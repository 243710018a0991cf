from invup.roles import Role
from tests.access.walk import Page, row
from tests.imports import files


@row
def upload(world):
    return files.upload(world.owner, files.harvest({}))


@row
def finished_import(world):
    return files.bring_in(world.owner, files.harvest({}))


PAGES = [
    Page("imports:list", Role.ADMIN),
    Page("imports:show", Role.ADMIN, args=("upload",), data=lambda world: {}),
    Page("imports:progress", Role.ADMIN, args=("upload",)),
    Page("imports:undo", Role.ADMIN, args=("finished_import",), data=lambda world: {}),
    Page("imports:discard", Role.ADMIN, args=("upload",), method="post"),
]
