"""Each image starts, from the very file that would be flashed."""

import asyncio

import pytest
from client.link import SERVICE
from client.monitor import call
from client.service import ask
from emulator import Cable

BUTTON, FIRST_ROW, FIRST_COLUMN = 11, 33, 37
HARD_FAULT = 3
APPROTECT = 0x1000_1208


@pytest.mark.parametrize("name", ["monitor", "holter", "handheld", "generator", "oximeter"])
def test_it_advertises(flash, name):
    board, _ = flash(name)
    if name == "monitor":
        assert not board.advertisement(within_s=0.2)
        board.press(BUTTON, 2.1)
    if name == "generator":
        board.ask(f"pins Join {FIRST_COLUMN} {FIRST_ROW}")
    assert bytes(SERVICE) in board.advertisement(within_s=2)


def test_a_board_with_another_instruments_page_is_silent_and_is_not_locked(flash):
    board, _ = flash("holter", "--lock", provisioned_as="oximeter")
    assert not board.advertisement(within_s=0.5)
    assert board.read_word(APPROTECT) == 0xFFFF_FFFF


def test_a_locked_monitor_keeps_a_fault_and_its_settings_through_a_power_cut(flash):
    async def scenario():
        board, card = flash("monitor", "--lock")
        board.run(0.3)
        assert board.read_word(APPROTECT) == 0
        cable = await Cable(board).sign_in(card["code"])
        status = await call(cable, "Status")
        assert (status["serial"], status["battery_mv"]) == (
            card["serial"],
            pytest.approx(3027, abs=3),
        )
        settings = status["settings"] | {"brady_bpm": 55}
        await call(cable, "Program", settings=settings, patient=None)

        # Renode does not escalate other faults to it, as the chip does.
        address = int(board.ask("cpu PC"), 16)
        board.ask(f"nvic SetPendingIRQ {HARD_FAULT}")
        board.run(0.5)
        board.cut_power()
        board.run(0.3)
        cable = await Cable(board).sign_in(card["code"])
        health = await ask(cable, "Health")
        fault = {"cause": ("hard_fault", {}), "place": ("address", address)}
        assert (health["restarts"], health["last_fault"]) == (1, fault)
        assert (await call(cable, "Status"))["settings"] == settings

    asyncio.run(scenario())
