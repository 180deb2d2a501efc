"""Reads and writes the ServiceNow stand-in with ServiceNow's own client.

`seed URL` exercises it and leaves a small CMDB behind; `read URL` prints the CMDB as JSON.
"""

import json
import sys
from typing import Any

from pysnc import ServiceNowClient, ServiceNowPasswordGrantFlow
from pysnc.exceptions import RoleException
from requests import PreparedRequest, Response
from requests.adapters import HTTPAdapter

SECRET = "correct horse"


def speak_plain_http() -> None:
    """pysnc accepts https addresses only, and the stand-in has no certificate."""
    send = HTTPAdapter.send

    def send_plain(self: HTTPAdapter, request: PreparedRequest, *args: Any, **options: Any) -> Response:
        request.url = str(request.url).replace("https://", "http://", 1)
        return send(self, request, *args, **{**options, "proxies": {}})

    HTTPAdapter.send = send_plain  # type: ignore[method-assign]


def insert(client: ServiceNowClient, table: str, **values: str) -> str:
    record = client.GlideRecord(table)
    record.initialize()
    for column, value in values.items():
        record.set_value(column, value)
    return str(record.insert())


def rows(client: ServiceNowClient, table: str, *columns: str) -> list[list[str]]:
    record = client.GlideRecord(table, batch_size=2)
    record.query()
    return sorted([str(row.get_display_value(column)) for column in columns] for row in record)


def seed(url: str) -> None:
    client = ServiceNowClient(url, ServiceNowPasswordGrantFlow("admin", SECRET, "wardroom", SECRET))
    portal = insert(client, "cmdb_ci_business_app", name="Partner Portal")
    host = insert(client, "cmdb_ci_linux_server", name="typo")
    spare = insert(client, "cmdb_ci_server", name="spare")

    server = client.GlideRecord("cmdb_ci_server")
    assert server.get(host)
    server.set_value("name", "lnx-01")
    server.update()
    assert server.get(spare) and server.delete() and not server.get(spare)

    kind = client.GlideRecord("cmdb_rel_type")
    assert kind.get("name", "Runs on::Runs")
    insert(client, "cmdb_rel_ci", parent=portal, child=host, type=str(kind.get_value("sys_id")))
    assert len(rows(client, "cmdb_rel_type", "name")) == 4

    try:
        insert(ServiceNowClient(url, ("intern", SECRET)), "cmdb_ci_server", name="refused")
    except RoleException:
        return
    raise AssertionError("the ACL did not refuse the insert")


def read(url: str) -> None:
    client = ServiceNowClient(url, ("admin", SECRET))
    items = rows(client, "cmdb_ci", "name", "sys_updated_by")
    print(json.dumps({"items": items, "relationships": rows(client, "cmdb_rel_ci", "parent", "type", "child")}))


if __name__ == "__main__":
    speak_plain_http()
    {"seed": seed, "read": read}[sys.argv[1]](sys.argv[2].replace("http://", "https://", 1))
