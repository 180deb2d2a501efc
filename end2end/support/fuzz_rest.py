"""Runs schemathesis against the REST API at `URL` with `TOKEN`, keeping its files in `FOLDER`."""

import os
import sys
from typing import Any

import requests
import schemathesis
from schemathesis.cli import schemathesis as command

CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
    "ignored_auth",
]

url, token, folder = sys.argv[1:]
authorization = f"Bearer {token}"
found = requests.get(f"{url}/api/v1/members?q=admin.committer", headers={"Authorization": authorization}, timeout=30)
own_id: str = found.json()["data"][0]["id"]


@schemathesis.hook
def before_call(_context: object, case: "schemathesis.Case[Any]", **_options: object) -> None:
    """Spares the token's own member and roles: without them, every later request would only be refused."""
    if case.method != "GET" and case.path_parameters:
        spared = (own_id, "admin", "editor", "publisher")
        case.path_parameters = {name: "x" if value in spared else value for name, value in case.path_parameters.items()}


os.chdir(folder)
options = ["--checks", ",".join(CHECKS), "--seed", "8", "--max-examples", "10", "--no-color"]
command(["run", f"{url}/api/v1/openapi.json", "--header", f"Authorization: {authorization}", *options])
