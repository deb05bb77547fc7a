"""Receives webhooks on the given port, and prints a line of JSON for each.

Each line of standard input sets what it does from then on: `accept`, `fail` or `hang`.
"""

import json
import os
import sys
import threading
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from standardwebhooks import Webhook, WebhookVerificationError

webhook = Webhook(os.environ["SECRET"])
printing = threading.Lock()
mode = "accept"


def record(**fields):
    with printing:
        print(json.dumps(fields), flush=True)


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def do_POST(self):
        length = int(self.headers["Content-Length"])
        body = self.rfile.read(length)
        if len(body) < length:
            return  # The sender was killed.
        try:
            message = webhook.verify(body, dict(self.headers))
        except WebhookVerificationError as error:
            record(outcome="unverified", error=str(error))
            self.answer(HTTPStatus.UNAUTHORIZED)
            return
        outcome = mode
        record(outcome=outcome, id=self.headers["webhook-id"], data=message["data"])
        if outcome == "hang":
            self.rfile.read()  # Until the sender hangs up.
        else:
            self.answer(HTTPStatus.OK if outcome == "accept" else HTTPStatus.SERVICE_UNAVAILABLE)

    def answer(self, status):
        self.send_response_only(status)
        self.send_header("Content-Length", "0")
        self.end_headers()


server = ThreadingHTTPServer(("127.0.0.1", int(sys.argv[1])), Handler)
threading.Thread(target=server.serve_forever, daemon=True).start()
record(outcome="listening")
for line in sys.stdin:
    mode = line.strip()
