"""Runs scim2-tester against `URL` with `TOKEN`, prints each check that fails, and the number that pass."""

import sys

from httpx2 import Client
from scim2_client.engines.httpx2 import SyncSCIMClient
from scim2_tester import Status, check_server

if __name__ == "__main__":
    url, token = sys.argv[1:]
    results = check_server(SyncSCIMClient(Client(base_url=url, headers={"Authorization": f"Bearer {token}"})))
    for result in results:
        if result.status not in (Status.SUCCESS, Status.SKIPPED):
            print("failed:", result.title, result.reason)
    print("passed:", sum(result.status == Status.SUCCESS for result in results))
