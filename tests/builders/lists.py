"""Working a list page through the test client."""


def act(client, url, action, **data):
    """Send a bulk action, and confirm it if it asks."""
    response = client.post(url, {"bulk_action": action, **data})
    if response.status_code == 200 and not response.streaming:
        response = client.post(url, {**dict(response.context["carried"]), **data})
    return response
