"""Rounds between hosts on loopback: each end in a thread, through a real broker."""

import socket
import warnings
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

import chainpact


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"127.0.0.1:{probe.getsockname()[1]}"


def hold(root, folders, options, joining=None, **hosting):
    """Gives the host's record, and each company's result. An end that fails gives its error."""
    address, joining = free_address(), {"wait": 20} | (joining or {})
    hosting = {"wait": 20} | ({} if "broker" in hosting else {"listen": address}) | hosting
    address = hosting.get("broker") or hosting["listen"]
    with ThreadPoolExecutor(len(folders) + 1) as threads, warnings.catch_warnings(action="ignore"):
        host = threads.submit(chainpact.host, root / "host", options, **hosting)
        joins = {
            name: threads.submit(chainpact.join, own, address, **joining) for name, own in folders.items()
        }
        return _outcome(host), {name: _outcome(each) for name, each in joins.items()}


def _outcome(future):
    return future.exception() or future.result()


def schedule_of(*results):
    """All that the plans fix, without the names of jobs, which differ from company to company."""
    rows = Counter()
    for result in results:
        sites = {row.job: row.site for row in result.plan.jobs}
        rows.update((sites[row.job], row.machine, row.start, row.finish) for row in result.plan.operations)
        rows.update((row.site, row.via, row.departs, row.arrives) for row in result.plan.jobs if row.via)
        rows.update((row.fleet, row.departs, row.stops, row.returns) for row in result.plan.routes)
    return rows


def lane_of(result, partner):
    """The dates and the payments between a company and one partner."""
    dates = Counter(
        (a.supplier, a.site, a.date) for a in result.agreements if partner in (a.supplier, a.buyer)
    )
    return dates, Counter((p.payer, p.amount) for p in result.payments if partner in (p.payer, p.payee))


def assert_valid_and_alike(results):
    for name, result in results.items():
        if isinstance(result, BaseException):
            raise result
        verdict = chainpact.check(result.scenario, result)
        assert verdict.valid, verdict.violations
        assert [row.entity for row in result.entities] == [name]
    for name, result in results.items():
        for partner in results.keys() - {name}:
            assert lane_of(result, partner) == lane_of(results[partner], name)


def assert_same_as(joint, results):
    assert_valid_and_alike(results)
    assert schedule_of(*results.values()) == schedule_of(joint)
    paid = Counter(
        (p.payer, p.payee, p.amount) for name in results for p in results[name].payments if p.payer == name
    )
    assert paid == Counter((p.payer, p.payee, p.amount) for p in joint.payments)
    for account in joint.entities:
        own = results[account.entity].entities[0]
        assert (own.cost, own.gain) == pytest.approx((account.cost, account.gain), abs=1e-6), account.entity


def next_week(folders, results, now, **changes):
    """Each advances its own result. `changes` has functions by company, which give the tables to replace."""
    for name, folder in folders.items():
        own = chainpact.advance(results[name], now)
        tables = changes[name](own) if name in changes else {}
        edited = chainpact.build_scenario(dict(own) | tables, warn=lambda _: None)
        chainpact.save_scenario(edited, folder / "scenario.yaml", overwrite=True)
