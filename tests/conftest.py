import json
import os
import shutil
import tempfile
from functools import cache

import fmpy
import pytest
from c_host import build_host
from hypothesis import settings

from tes_fmu import build_fmu
from tes_fmu.kernel import engines

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

KINDS = {"python": {}, "native": {"native": True}, "model_exchange": {"native": True, "model_exchange": True}}


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as a failure")


def pytest_configure(config):
    if not hasattr(config, "workerinput"):  # the workers inherit it
        os.environ["TES_FMU_CACHE"] = folder = tempfile.mkdtemp(prefix="tes-fmu-tests-")
        config.add_cleanup(lambda: shutil.rmtree(folder, ignore_errors=True))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome, report.longrepr = "failed", f"Skipped, and no skip is allowed: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """built(kind, **settings) gives that FMU, built once."""

    def build(kind, engine="auto", **keywords):
        return build_once(kind, engine, json.dumps(keywords))  # a list is no key

    @cache
    def build_once(kind, engine, keywords):
        if kind == "python" and fmpy.platform == "darwin64":
            pytest.skip("pythonfmu has no macOS binary")
        path = tmp_path_factory.mktemp("fmu") / "PcmTank.fmu"
        build_fmu(output=path, settings=json.loads(keywords), engine=engine, **KINDS[kind])
        return path

    return build


@pytest.fixture(params=["compiled", "python"])
def engine(request, monkeypatch):
    """Runs a test once on each engine: that one stands in for "auto" wherever it has the method."""
    choose = engines.kernel_for

    def kernel_for(engine, method=0):
        return choose(request.param if engine == "auto" and not method else engine, method)

    monkeypatch.setattr(engines, "kernel_for", kernel_for)
    return request.param


@pytest.fixture(params=["python", "native"])
def kind(request):
    return request.param


@pytest.fixture
def fmu(built, kind):
    return built(kind)


@pytest.fixture(scope="session")
def c_host(tmp_path_factory):
    return build_host(tmp_path_factory.mktemp("host"))
