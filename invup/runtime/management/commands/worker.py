from typing import Any

from django.db import connections

from invup.runtime.supervisor import SupervisingCommand, Supervisor


class Command(SupervisingCommand):
    help = "Run background jobs, without the web server, until stopped."

    def handle(self, **options: Any) -> None:
        connections.close_all()
        try:
            with Supervisor() as children:
                self.start_worker(children)
                self.stdout.write("Invup is running jobs")
                self.stdout.flush()
                while True:
                    self.watch(children, seconds=1)
        except SystemExit:  # A signal, as for `serve`.
            return
