// CLOCK and POWER, WDT and NVMC.
using System;
using System.Collections.Generic;
using Antmicro.Renode.Core;
using Antmicro.Renode.Peripherals.Timers;

namespace Antmicro.Renode.Peripherals.Latido
{
    // The crystals start at once, and USB power is always there.
    public class ClockAndPower : Peripheral
    {
        public ClockAndPower(IMachine machine) : base(machine) { }

        // The bits that the next reset gives RESETREAS. With none it is a loss of power.
        public uint NextReason { get; set; } = SoftReset;

        public override void Reset()
        {
            var reasons = NextReason == 0 ? 0 : this[ResetReasons] | NextReason;
            base.Reset();
            (this[ResetReasons], NextReason) = (reasons, SoftReset);
        }

        public override uint ReadDoubleWord(long offset) => offset == UsbStatus ? 3 : base.ReadDoubleWord(offset);

        public override void WriteDoubleWord(long offset, uint value) =>
            base.WriteDoubleWord(offset, offset == ResetReasons ? this[offset] & ~value : value);

        protected override void StartTask(long offset)
        {
            switch(offset)
            {
                case 0x00: (this[HighRun], this[HighStatus]) = (1, Running | 1); Raise(0x100); break;
                case 0x04: (this[HighRun], this[HighStatus]) = (0, Running); break;
                case 0x08:
                    (this[LowRun], this[LowStatus], this[LowSourceCopy]) = (1, Running | this[LowSource], this[LowSource]);
                    Raise(0x104);
                    break;
                case 0x0C: (this[LowRun], this[LowStatus]) = (0, 0); break;
            }
        }

        private const uint SoftReset = 4, Running = 1 << 16;
        private const long ResetReasons = 0x400, HighRun = 0x408, HighStatus = 0x40C, LowRun = 0x414, LowStatus = 0x418,
            LowSourceCopy = 0x41C, UsbStatus = 0x438, LowSource = 0x518;
    }

    // A soft reset does not stop it.
    public class Watchdog : Peripheral
    {
        public Watchdog(IMachine machine, ClockAndPower power) : base(machine)
        {
            alarm = Alarm(32768, () =>
            {
                power.NextReason = 2;
                Stop();
                machine.RequestReset();
            });
        }

        public override void Reset() { }

        public void Stop()
        {
            alarm.Enabled = false;
            base.Reset();
        }

        public override void WriteDoubleWord(long offset, uint value)
        {
            if(this[RunStatus] == 0) base.WriteDoubleWord(offset, value);
            else if(offset == Reload && value == 0x6E524635) StartTask(0);
        }

        protected override void StartTask(long offset)
        {
            this[RunStatus] = 1;
            Schedule(alarm, this[Timeout] + 1ul);
        }

        private const long RunStatus = 0x400, Timeout = 0x504, Reload = 0x600;
        private readonly LimitTimer alarm;
    }

    // An erase takes no time, but one in parts is done only when they add up to 85 ms.
    public class FlashController : Peripheral
    {
        public FlashController(IMachine machine) : base(machine) { }

        public override uint ReadDoubleWord(long offset) =>
            offset == Ready || offset == ReadyNext ? 1 : base.ReadDoubleWord(offset);

        public override void WriteDoubleWord(long offset, uint page)
        {
            base.WriteDoubleWord(offset, page);
            if(this[Config] != EraseEnabled || offset != ErasePage && offset != ErasePart) return;
            erasedMs[page] = erasedMs.GetValueOrDefault(page) + (offset == ErasePage ? EraseMs : this[PartMs]);
            if(erasedMs[page] < EraseMs) return;
            erasedMs.Remove(page);
            var blank = new byte[4096];
            Array.Fill(blank, (byte)0xFF);
            machine.SystemBus.WriteBytes(blank, page);
        }

        private const uint EraseEnabled = 2, EraseMs = 85;
        private const long Ready = 0x400, ReadyNext = 0x408, Config = 0x504, ErasePage = 0x508, ErasePart = 0x518, PartMs = 0x51C;
        private readonly Dictionary<uint, uint> erasedMs = new Dictionary<uint, uint>();
    }
}
