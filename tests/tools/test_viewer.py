"""The viewer in headless Chromium, and its server's refusals."""

import http.client
import json
import os
import shutil
import subprocess
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def serve():
    """Starts `grcdraw`, and returns the process and its address."""
    started = []

    def start(*arguments):
        command = ["grcdraw", "--no-open", *arguments]
        started.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        return started[-1], started[-1].stdout.readline().split()[-1]

    yield start
    for server in started:
        server.kill()
        server.communicate()


@pytest.fixture
def visit(browser):
    """Opens an address. The page must raise no error and ask no other place for anything."""
    page, faults = browser.new_page(), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))

    def go(url):
        page.on("request", lambda request: request.url.startswith(url) or faults.append(request))
        page.goto(url)
        return page

    yield go
    page.close()
    assert faults == []


def shows(page, first, count):
    expect(page.locator("main button").first).to_have_attribute("data-number", str(first))
    expect(page.locator("main svg")).to_have_count(count)


def choose(page, box, text):
    page.fill(f"#{box}", "")
    page.keyboard.type(text)
    page.keyboard.press("Enter")


@pytest.mark.parametrize("by", ["key", "button"])
def test_every_command(sh, serve, visit, by):
    sh("grc init; grc")
    server, url = serve("-w", "3")
    page = visit(url)

    def press(key):
        if by == "key":
            page.keyboard.press(key)
        else:
            page.click(f"nav [data-key={key}]")

    shows(page, 1, 9)
    for key, first, count in [("f", 10, 9), ("f", 19, 9), ("b", 10, 9), ("g", 10, 4), ("s", 10, 9)]:
        press(key)
        shows(page, first, count)
    page.keyboard.type("314") if by == "key" else page.fill("#number", "314")
    press("j")
    shows(page, 314, 3)
    press("f")
    expect(page.locator("#message")).to_contain_text("last page")
    for key, process, count in [("n", 2, 4), ("n", 3, 9), ("p", 2, 4)]:
        press(key)
        expect(page.locator("#title")).to_contain_text(f"Process {process}")
        shows(page, 1, count)

    picture = page.locator("main svg").first
    expect(picture).to_contain_text("Z")
    press("l")
    expect(picture).not_to_contain_text("Z")
    expect(picture).to_contain_text("Graph 1")
    press("t")
    expect(picture.locator("text")).to_have_count(0)
    press("t")
    expect(picture).to_contain_text("Graph 1")

    press("o")
    expect(page.locator("#message")).to_contain_text("grcdraw-1.ps")
    assert "Graph 4" in sh("ps2pdf grcdraw-1.ps; pdftotext grcdraw-1.pdf -")
    press("q")
    expect(page.locator("#message")).to_contain_text("has quit")
    assert server.wait(timeout=10) == 0


def test_filters_and_the_detail_view(sh, serve, visit):
    sh('grc --model qcd --process "g -> g" --loops 1 -o a.grf.zst')
    page = visit(serve("a.grf.zst")[1])
    shows(page, 1, 7)
    choose(page, "particle", "q")
    expect(page.locator("main svg")).to_have_count(2)
    choose(page, "particle", "")
    shows(page, 1, 7)
    page.click("main button[data-number='7']")
    expect(page.locator("#facts")).to_contain_text("Topology 3")
    expect(page.locator("#lines tr")).to_have_count(3)
    page.click("text=Show this topology")
    shows(page, 7, 1)
    page.fill("#topology", "2")
    page.keyboard.press("Enter")
    shows(page, 4, 3)


@pytest.mark.parametrize("by", ["key", "button"])
@pytest.mark.parametrize("output", ["a.grf", "a.jsonl.gz", "a.part --shard 1/1"])
def test_momenta_sides_and_topologies(sh, serve, visit, output, by):
    sh(f'grc --model qcd --process "g g -> g g" --loops 1 --opi -o {output}')
    page = visit(serve("-w", "2", output.split()[0])[1])

    def press(key):
        page.keyboard.press(key) if by == "key" else page.click(f"nav [data-key={key}]")

    def left_legs():
        return page.locator("main svg").evaluate_all(
            """all => all.map(svg => [...svg.querySelectorAll("text")]
              .filter(text => /^[1-4]$/.test(text.textContent) && text.getAttribute("x") < 110)
              .map(text => text.textContent).sort().join(""))"""
        )

    shows(page, 1, 4)
    picture = page.locator("main svg").first
    expect(picture).not_to_contain_text("k")
    press("m")
    expect(picture).to_contain_text("k")
    press("m")
    expect(picture).not_to_contain_text("k")

    # The three boxes have five graphs each, and the other nine topologies have one.
    press("a")
    expect(page.locator("main button").nth(3)).to_have_attribute("data-number", "16")
    assert set(left_legs()) != {"12"}
    press("x")
    expect(page.locator("#sides")).to_have_attribute("aria-pressed", "true")
    assert left_legs() == ["12"] * 4
    for key, first in [("f", 17), ("f", 21), ("b", 17), ("b", 1)]:
        press(key)
        shows(page, first, 4)
    page.click("main button[data-number='6']")
    expect(page.locator("#lines")).to_contain_text("p1+p2-p3")


def test_a_typed_particle_is_no_command_and_the_header_counts(sh, serve, visit):
    sh('grc --model sm --process "e- e+ -> mu- mu+" --loops 0 -o a.grf')
    page = visit(serve("a.grf")[1])
    expect(page.locator("main")).to_contain_text("γ")
    choose(page, "particle", "photon")
    expect(page.locator("main svg")).to_have_count(1)
    expect(page.locator("#range")).to_contain_text("; 1 of ")
    assert not list(Path().glob("grcdraw-*"))


def test_the_viewer_starts_as_the_flags_say(sh, serve, visit):
    sh("grc init; grc")
    page = visit(serve("--process", "3", "--graphs", "2-4", "--momenta", "--fixed-sides")[1])
    shows(page, 2, 3)
    expect(page.locator("#title")).to_contain_text("Process 3")
    for switch in ["#momenta", "#sides"]:
        expect(page.locator(switch)).to_have_attribute("aria-pressed", "true")


def test_a_reload_keeps_the_place_and_reads_the_file_again(sh, serve, visit):
    run = 'grc --model qcd --process "g -> g" -o a.grf --loops'
    sh(f"{run} 1")
    page = visit(serve("-w", "2", "a.grf")[1])
    shows(page, 1, 4)
    page.keyboard.press("f")
    shows(page, 5, 3)
    sh(f"{run} 2")
    page.reload()
    shows(page, 5, 4)


def test_the_large_view_shows_what_the_file_knows(sh, serve, visit):
    sh('grc --model qcd --process "g -> g" --loops 1 --opi --color --ids -o a.jsonl')
    records = [json.loads(line) for line in Path("a.jsonl").read_text().splitlines()[1:-1]]
    page = visit(serve("-w", "1", "a.jsonl")[1])
    page.click("main button")
    for record in records[:2]:
        expect(page.locator("#facts")).to_contain_text(record["id"])
        expect(page.locator("#colors")).to_contain_text("Identity(1,2)")
        expect(page.locator("#lines td").first).to_have_text("0")
        expect(page.locator("#vertices")).to_contain_text("QCD=")
        page.keyboard.press("ArrowRight")
    expect(page.locator("#facts")).to_contain_text("Graph 3")
    page.keyboard.press("m")
    expect(page.locator("#picture")).to_contain_text("k")
    for ending, start in [("pdf", b"%PDF"), ("svg", b"<"), ("tex", b"\\documentclass")]:
        page.select_option("#detail-format", ending)
        page.keyboard.press("o")
        expect(page.locator("#detail-message")).to_contain_text(f"grcdraw-1.{ending}")
        assert start in Path(f"grcdraw-1.{ending}").read_bytes()[:200]
    page.reload()
    expect(page.locator("#facts")).to_contain_text("Graph 3")
    page.keyboard.press("Escape")
    expect(page.locator("#detail")).to_be_hidden()


def test_the_sectors_of_families(sh, serve, visit):
    sh('grc families --model qcd --process "g -> g" --loops 2 --opi --legs s,s --mass all=0')
    page = visit(serve("config")[1])
    expect(page.locator("#title")).to_have_text("Family F1")
    expect(page.locator("main svg")).to_contain_text("sector 31")
    expect(page.locator("#range")).to_have_text("integrals 1–1 of 1")


def test_a_cut_file_without_its_model(sh, serve, visit):
    sh("grc init; grc; sed '/Graph=6;/q; s/all.mdl/absent.mdl/' out.grf > cut.grf")
    page = visit(serve("cut.grf")[1])
    shows(page, 1, 5)
    expect(page.locator("#warnings")).to_contain_text("plain lines")
    expect(page.locator("#warnings")).to_contain_text("cut.grf:84:")


@pytest.mark.parametrize("exported", [False, True])
def test_awkward_names_stay_text(sh, serve, visit, awkward, exported):
    sh(f"grc {awkward}; grcdraw -o a.html")
    page = visit(Path("a.html").resolve().as_uri() if exported else serve()[1])
    expect(page.locator("svg").first).to_contain_text(r"<i>&(\_%")
    expect(page.locator("h2, #title").first).to_contain_text("<i>&(")
    expect(page.locator("i, b")).to_have_count(0)


def test_the_server_refuses_strangers(sh, serve):
    sh("grc init; grc")
    server, url = serve()
    assert urlsplit(url).hostname == "127.0.0.1"

    def status(method, path, **headers):
        connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=10)
        named = {name.replace("_", "-"): value for name, value in headers.items()}
        connection.request(method, urlsplit(url).path + path[1:], headers=named)
        return connection.getresponse().status

    assert status("GET", "/", Host="localhost:9999") == 200
    assert status("GET", "/", Host="example.org") == 403
    assert status("GET", "/api/page", Host="localhost.example.org") == 403
    assert status("POST", "/api/quit", Origin="http://example.org") == 403
    assert status("POST", "/api/save", Sec_Fetch_Site="cross-site") == 403
    assert status("GET", "/api/quit") == 404
    assert status("GET", "/in.prc") == status("GET", "/../in.prc") == 404
    assert status("GET", "/api/page?from=x") == 400
    assert status("GET", f"/api/page?process=9&before={2**64 - 1}&columns=0") == 200
    assert server.poll() is None and not list(Path().glob("*.ps"))


def test_every_request_needs_the_token(sh, serve):
    sh("grc init; grc")
    (server, url), (_, other_url) = serve(), serve()
    token, other_token = urlsplit(url).path, urlsplit(other_url).path
    assert len(token.strip("/")) == 32 and token != other_token
    requests = [("GET", ""), ("GET", "main.js"), ("GET", "api/status"), ("GET", "download")]
    requests += [("POST", "api/save"), ("POST", "api/quit")]
    for start in ["/", "//", other_token, token[:-2] + "/", token[:-1]]:
        for method, path in requests:
            connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=10)
            connection.request(method, start + path)
            response = connection.getresponse()
            assert response.status == 403 and token[1:-1] not in response.read().decode()
    assert server.poll() is None and not list(Path().glob("*.ps"))


def test_the_browser_gets_the_token_from_a_private_file(sh, browser, monkeypatch):
    sh("grc init; grc; mkdir bin")
    opener, arguments = Path("bin/xdg-open"), Path("arguments")
    opener.write_text('#!/bin/sh\necho "$@" > arguments.new; mv arguments.new arguments\n')
    opener.chmod(0o755)
    monkeypatch.setenv("PATH", str(opener.parent.resolve()), prepend=os.pathsep)
    with subprocess.Popen(["grcdraw"], stdout=subprocess.PIPE, text=True) as server:
        try:
            url = server.stdout.readline().split()[-1]
            sh("for _ in $(seq 200); do [ -e arguments ] && break; sleep 0.05; done")
            given = Path(arguments.read_text().strip())
            assert urlsplit(url).path.strip("/") not in str(given)
            assert given.stat().st_mode & 0o777 == 0o600
            page = browser.new_page()
            page.goto(given.as_uri())
            shows(page, 1, 16)
            assert page.url.startswith(url) and not given.exists()
            page.close()
        finally:
            server.kill()
