import json
import os
import shutil
import tempfile
from hashlib import sha256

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
    """built(kind, **settings) gives that FMU, built once for all the workers of a run."""
    folder = tmp_path_factory.getbasetemp()
    folder = folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder

    def build(kind, engine="auto", **keywords):
        if kind == "python" and fmpy.platform == "darwin64":
            pytest.skip("pythonfmu has no macOS binary")
        written = json.dumps(keywords)
        path = folder / f"fmu-{sha256(f'{kind} {engine} {written}'.encode()).hexdigest()[:12]}" / "PcmTank.fmu"
        if not path.exists():  # a build takes its place whole, so two at once do no harm
            path.parent.mkdir(exist_ok=True)
            build_fmu(output=path, settings=json.loads(written), engine=engine, **KINDS[kind])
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
