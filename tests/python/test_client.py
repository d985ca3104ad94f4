"""Publishing, lookups and the life of a job on a real server."""

import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import premap
import pytest
from shop import KEY, ORDERS, WAREHOUSES, endless


def refusal(call, *arguments, **keywords):
    with pytest.raises(premap.Error) as caught:
        call(*arguments, **keywords)
    return caught.value.code, caught.value.status


def test_publish_look_up_and_roll_back(client):
    first = client.wait(client.submit(WAREHOUSES, ORDERS, name="shop"))
    second = client.wait(client.submit(WAREHOUSES | {"cost": [9, 5.5]}, ORDERS, name="shop", publish=False))
    assert client.lookup("tent", name="shop") == ["Leeds"]
    assert client.lookup("tent", job=second) == ["Derby"]
    client.publish(second)
    route = client.route(["tent", "stove"], name="shop")
    assert (route.mapping, route.cost, route.job) == ({"tent": ["Derby"], "stove": ["Leeds"]}, 14.5, second.job)
    client.publish(first.job, "shop")
    assert client.lookup("tent", name="shop") == ["Leeds"]


def test_any_id_can_be_looked_up(client):
    ids = ["rolls/buns", "50% off?", "a&b=c #1", "größe"]
    plan = client.wait(client.submit({"type": "set_cover", "sets": [{"id": "all", "elements": ids}]}, publish=False))
    assert [client.lookup(request, job=plan) for request in ids] == [["all"]] * len(ids)


def test_a_job_can_be_followed_stopped_and_cancelled(client):
    running, queued = client.submit(endless(), publish=False), client.submit(endless(), publish=False)
    with pytest.raises(TimeoutError):
        client.wait(queued, timeout=0)
    client.cancel(queued)
    assert client.job(queued).status == "cancelled"
    assert refusal(client.wait, queued) == ("cancelled", None)
    plan = client.wait(running, progress=lambda state: state.cost and client.stop(running))
    assert plan.stop_reason == "stopped"


def test_the_same_key_submits_once(client):
    first, second = (client.submit(WAREHOUSES, ORDERS, idempotency_key="monday") for _ in range(2))
    assert first.id == second.id


def test_refusals_carry_the_servers_code(client, server):
    assert refusal(client.lookup, "tent", name="nothing") == ("unknown_name", 404)
    assert refusal(client.wait, "no-such-job") == ("unknown_job", 404)
    assert refusal(premap.Client(server, "wrong").submit, WAREHOUSES, ORDERS) == ("unauthorized", 401)
    assert KEY not in repr(client)
    with pytest.raises(ValueError, match="solved locally"):
        client.publish(premap.solve(WAREHOUSES, ORDERS))


def test_a_server_that_is_down_is_unreachable():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        assert refusal(premap.Client(f"127.0.0.1:{closed.getsockname()[1]}").lookup, "tent") == ("unreachable", None)


def test_the_key_does_not_follow_a_redirect():
    paths = []

    class Redirect(BaseHTTPRequestHandler):
        def do_GET(self):
            paths.append(self.path)
            self.send_response(302)
            self.send_header("Location", "/elsewhere")
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Redirect) as proxy:
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        client = premap.Client(f"127.0.0.1:{proxy.server_port}/prefix/", KEY)
        assert refusal(client.lookup, "tent") == ("bad_answer", 302)
        proxy.shutdown()
    assert paths == ["/prefix/mapping/tent"]
