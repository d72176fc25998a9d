// What all of the nRF52840's peripherals share: tasks, events, and the interrupt that they raise.
using System;
using Antmicro.Renode.Core;
using Antmicro.Renode.Peripherals.Bus;
using Antmicro.Renode.Peripherals.Miscellaneous;
using Antmicro.Renode.Peripherals.Timers;
using Antmicro.Renode.Time;

namespace Antmicro.Renode.Peripherals.Latido
{
    public class Peripheral : IDoubleWordPeripheral, IKnownSize, INRFEventProvider
    {
        public Peripheral(IMachine machine) { this.machine = machine; }

        public long Size => 0x1000;
        public GPIO IRQ { get; } = new GPIO();
        public event Action<uint> EventTriggered;

        public virtual void Reset()
        {
            Array.Clear(registers);
            IRQ.Unset();
        }

        public virtual uint ReadDoubleWord(long offset) =>
            this[offset == IntenSet || offset == IntenClear ? Inten : offset];

        public virtual void WriteDoubleWord(long offset, uint value)
        {
            if(offset < FirstEvent) { if(value != 0) StartTask(offset); }
            else if(offset == IntenSet) this[Inten] |= value;
            else if(offset == IntenClear) this[Inten] &= ~value;
            else this[offset] = value;
            UpdateInterrupt();
        }

        public void Raise(long offset)
        {
            this[offset] = 1;
            EventTriggered?.Invoke((uint)offset);
            UpdateInterrupt();
        }

        protected virtual void StartTask(long offset) { }

        protected bool HasShortcut(int bit) => (this[Shorts] >> bit & 1) != 0;

        protected uint this[long offset]
        {
            get => registers[offset / 4];
            set => registers[offset / 4] = value;
        }

        // Calls back once, some ticks after Schedule.
        protected LimitTimer Alarm(ulong rateHz, Action ring)
        {
            var alarm = new LimitTimer(machine.ClockSource, rateHz, this, "alarm",
                workMode: WorkMode.OneShot, eventEnabled: true);
            alarm.LimitReached += ring;
            return alarm;
        }

        protected void Schedule(LimitTimer alarm, ulong ticks)
        {
            CatchUp();
            alarm.Limit = ticks;
            alarm.Value = ticks;
            alarm.Enabled = true;
        }

        // The processor runs ahead of the clocks between its reports.
        protected void CatchUp()
        {
            if(machine.SystemBus.TryGetCurrentCPU(out var cpu) && cpu.OnPossessedThread) cpu.SyncTime();
        }

        protected readonly IMachine machine;

        private void UpdateInterrupt()
        {
            var isPending = false;
            for(var bit = 0; bit < 32; bit++)
                isPending |= (this[Inten] >> bit & 1) != 0 && this[FirstEvent + 4 * bit] != 0;
            IRQ.Set(isPending);
        }

        private const long FirstEvent = 0x100, Shorts = 0x200, Inten = 0x300, IntenSet = 0x304, IntenClear = 0x308;
        private readonly uint[] registers = new uint[1024];
    }
}
