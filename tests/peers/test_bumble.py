"""A Bumble central visits the firmware's own GATT server, through Bumble's virtual controllers."""

import asyncio
import contextlib
import json
import socket
import zlib

import numpy as np
import pytest
from bumble.controller import Controller
from bumble.core import AdvertisingData
from bumble.device import Device
from bumble.gatt import GATT_DEVICE_NAME_CHARACTERISTIC
from bumble.hci import (
    Address,
    HCI_StatusAndConnectionHandleReturnParameters,
    HCI_StatusReturnParameters,
)
from bumble.host import Host
from bumble.link import LocalLink
from bumble.transport.common import AsyncPipeSink
from bumble.transport.tcp_server import open_tcp_server_transport_with_socket
from client.body import decode_body
from client.link import SERVICE, Closed, Link
from client.monitor import Refused, call, listing, read, whole_log
from conftest import BINARY
from intelhex import IntelHex

MONITOR = BINARY.parent / "examples" / "hci_monitor"
OTHER_CODE = "01234-56789-ABCDE-FGHJK-MNPQF"
NOW_MS = 1_800_000_000_000
PATIENT = {
    "id": "H-204",
    "name": "Begoña Íñiguez",
    "birth_date": {"year": 1951, "month": 2, "day": 28},
    "implant_date": None,
    "indication": "心" * 200,
}


class Clinic:
    """A monitor, and a central in range of it."""

    def __init__(self, card, monitor, controller, central):
        self.card, self.monitor, self.controller, self.central = card, monitor, controller, central

    def hold_magnet(self):
        self.monitor.stdin.write(b"2100\n")

    async def scan(self):
        found = asyncio.Queue()
        self.central.on("advertisement", found.put_nowait)
        await self.central.start_scanning(active=False)
        try:
            return await found.get()
        finally:
            self.central.remove_listener("advertisement", found.put_nowait)
            await self.central.stop_scanning()

    async def connect(self, mtu=None, with_response=True):
        advertisement = await self.scan()
        services = advertisement.data.get(
            AdvertisingData.COMPLETE_LIST_OF_128_BIT_SERVICE_CLASS_UUIDS
        )
        assert services == [SERVICE]
        link = Link(await self.central.connect(advertisement.address), with_response)
        if mtu:
            await link.peer.request_mtu(mtu)
        return link

    async def sign_in(self, **options):
        link = await self.connect(**options)
        await asyncio.sleep((await link.open()).wait_s)
        await link.authenticate(self.card["code"])
        return link


@contextlib.asynccontextmanager
async def clinic(latido):
    card = json.loads(latido.run("provision", "monitor", latido.folder / "page.hex", "--json"))
    IntelHex(card["file"]).tobinfile(str(latido.folder / "page.bin"))

    air, listener = LocalLink(), socket.create_server(("127.0.0.1", 0))
    async with await open_tcp_server_transport_with_socket(listener) as (source, sink):
        monitors_controller = Controller("monitor", source, sink, air)
        controller = Controller("central", link=air)
        host = Host(controller, AsyncPipeSink(controller))
        central = Device(address=Address("F0:F1:F2:F3:F4:F5"), host=host)
        await central.power_on()
        monitor = await asyncio.create_subprocess_exec(
            MONITOR,
            str(listener.getsockname()[1]),
            latido.folder / "page.bin",
            stdin=asyncio.subprocess.PIPE,
        )
        try:
            yield Clinic(card, monitor, monitors_controller, central)
        finally:
            monitor.kill()
            await monitor.wait()


@pytest.fixture
def visit(latido):
    async def run(scenario):
        async with clinic(latido) as place, asyncio.timeout(120):
            await scenario(place)

    return lambda scenario: asyncio.run(run(scenario))


def assert_holds_the_heart(info, body):
    """The monitor was given 75 bpm at 1 mV, which its filters shrink a little."""
    assert zlib.crc32(body) == info["crc"]
    millivolts, markers = decode_body(info, body)
    assert (len(millivolts), info["samples_before_trigger"]) == (90 * 250, 30 * 250)
    beats = sorted(sample for sample, kind in markers if kind == 0)
    assert 60 * 250 / np.mean(np.diff(beats)) == pytest.approx(75, abs=2)
    heights = [np.ptp(millivolts[beat - 25 : beat + 25]) for beat in beats[1:-1]]
    assert 0.7 < min(heights) and max(heights) < 1.1


def test_a_whole_visit_with_a_dropped_link(visit):
    async def scenario(place):
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(place.scan(), 1)
        place.hold_magnet()
        link = await place.connect(mtu=517)
        identity = await link.open()
        assert (identity.version, identity.kind, identity.packet_size) == (1, 1, 244)
        assert identity.serial == place.card["serial"]
        await link.authenticate(place.card["code"])

        status = await call(link, "Status")
        assert (status["stored"], status["battery_mv"]) == (2, 3000)
        assert status["faults"]["clock_unset"]
        assert await call(link, "Patient") is None
        await call(link, "SetClock", unix_ms=NOW_MS, utc_offset_min=-180)
        settings = status["settings"] | {"brady_bpm": 45, "pause_ms": None}
        await call(link, "Program", settings=settings, patient=("Correct", PATIENT))
        with pytest.raises(Refused, match="illegal value"):
            await call(link, "Program", settings=settings | {"vt_bpm": 101}, patient=None)
        with pytest.raises(Refused, match="recordings remain"):
            await call(link, "Program", settings=None, patient=("Replace", PATIENT))

        first, second = await listing(link)
        assert_holds_the_heart(first, await read(link, first))
        assert link.longest_notification == 244
        held = (await call(link, "Read", index=second["index"], offset=0))["bytes"]
        await link.connection.disconnect()

        # It advertises again with no magnet.
        link = await place.sign_in(mtu=185)
        assert await call(link, "Patient") == PATIENT
        assert_holds_the_heart(second, await read(link, second, held))
        assert link.longest_notification == 182
        for info in (first, second):
            await call(link, "Clear", index=info["index"], crc=info["crc"])
        assert await listing(link) == []

        assert (await call(link, "Present"))["episodes"] == []
        days = await whole_log(link, "Days")
        assert len({str(day["date"]) for day in days}) in (60, 61)
        episodes = [each for each in await whole_log(link, "Episodes") if each["is_over"]]
        af_min = sum(episode["duration_ms"] for episode in episodes) / 60_000
        assert 0 < af_min == pytest.approx(sum(day["af_min"] for day in days), rel=0.05)
        await call(link, "Record")
        status = await call(link, "Status")
        assert (status["settings"], status["recording"]) == (settings, 0)
        assert not any(status["faults"].values())
        assert 0 < status["clock_ms"] - NOW_MS < 120_000

    visit(scenario)


def test_a_wrong_code_is_told_so_and_a_burst_of_small_writes_loses_nothing(visit):
    async def scenario(place):
        place.hold_magnet()
        link = await place.connect()
        await link.open()
        with pytest.raises(Closed, match="wrong code"):
            await link.authenticate(OTHER_CODE)
        await link.gone.wait()

        link = await place.sign_in(with_response=False)
        await call(link, "Program", settings=None, patient=("Correct", PATIENT))
        assert await call(link, "Patient") == PATIENT
        assert link.longest_notification == 20

    visit(scenario)


def test_a_central_that_never_subscribes_is_sent_away(visit):
    async def scenario(place):
        place.hold_magnet()
        idle = await place.connect()
        names = await idle.peer.read_characteristics_by_uuid(GATT_DEVICE_NAME_CHARACTERISTIC)
        assert names == [f"Latido {place.card['serial']}".encode()]
        await idle.gone.wait()
        assert (await call(await place.sign_in(), "Status"))["serial"] == place.card["serial"]

    visit(scenario)


def test_it_asks_for_speed_and_outlasts_a_failure_of_its_controller(visit):
    async def scenario(place):
        lengths, intervals, resets = [], [], asyncio.Queue()

        def set_data_length(command):
            lengths.append(command.tx_octets)
            return HCI_StatusAndConnectionHandleReturnParameters(0, command.connection_handle)

        def reset(command):
            resets.put_nowait(command)
            return HCI_StatusReturnParameters(0)

        def update_parameters(_connection, _channel, request):
            intervals.append((request.interval_min * 1.25, request.interval_max * 1.25))

        place.controller.on_hci_le_set_data_length_command = set_data_length
        signalling = place.central.l2cap_channel_manager
        signalling.on_l2cap_connection_parameter_update_request = update_parameters
        place.hold_magnet()
        link = await place.sign_in()
        await call(link, "Record")
        assert (lengths, intervals) == ([251], [(15, 30)])

        place.controller.on_hci_reset_command = reset
        # A command, which no host can take from its controller.
        place.controller.host.on_packet(bytes([1, 0, 0, 0, 0]))
        await resets.get()
        # A real controller would have dropped it.
        await link.connection.disconnect()
        assert (await call(await place.sign_in(), "Status"))["recording"] == 0

    visit(scenario)
