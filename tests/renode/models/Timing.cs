// PPI, TIMER and PWM.
using System;
using System.Collections.Generic;
using Antmicro.Renode.Core;
using Antmicro.Renode.Peripherals.Miscellaneous;
using Antmicro.Renode.Peripherals.Timers;

namespace Antmicro.Renode.Peripherals.Latido
{
    public class Interconnect : Peripheral
    {
        public Interconnect(IMachine machine) : base(machine) { }

        public override uint ReadDoubleWord(long offset) =>
            base.ReadDoubleWord(offset == EnableSet || offset == EnableClear ? Enabled : offset);

        public override void WriteDoubleWord(long offset, uint value)
        {
            if(offset == EnableSet) this[Enabled] |= value;
            else if(offset == EnableClear) this[Enabled] &= ~value;
            else base.WriteDoubleWord(offset, value);
            for(var channel = 0; channel < 32; channel++) Listen(Ends(channel).Event & ~0xFFFu);
        }

        protected override void StartTask(long offset)
        {
            var group = this[Groups + offset / 8 * 4];
            this[Enabled] = offset % 8 == 0 ? this[Enabled] | group : this[Enabled] & ~group;
        }

        private (uint Event, uint Task) Ends(int channel) =>
            channel < 20 ? (this[Channels + 8 * channel], this[Channels + 8 * channel + 4]) : Fixed[channel - 20];

        private void Listen(uint source)
        {
            if(source != 0 && sources.Add(source) && machine.SystemBus.WhatPeripheralIsAt(source) is INRFEventProvider provider)
                provider.EventTriggered += offset => Pass(source + offset);
        }

        private void Pass(uint address)
        {
            var enabled = this[Enabled];
            for(var channel = 0; channel < 32; channel++)
            {
                if((enabled >> channel & 1) == 0 || Ends(channel).Event != address) continue;
                foreach(var task in new[] { Ends(channel).Task, this[Forks + 4 * channel] })
                    if(task != 0) machine.SystemBus.WriteDoubleWord(task, 1);
            }
        }

        private const long Enabled = 0x500, EnableSet = 0x504, EnableClear = 0x508, Channels = 0x510, Groups = 0x800, Forks = 0x910;
        private const uint Radio = 0x40001000, Timer0 = 0x40008000, Rtc0 = 0x4000B000, Ccm = 0x4000F000;
        private static readonly (uint, uint)[] Fixed =
        {
            (Timer0 + 0x140, Radio), (Timer0 + 0x140, Radio + 4), (Timer0 + 0x144, Radio + 0x10), (Radio + 0x128, Ccm),
            (Radio + 0x100, Ccm), (Radio + 0x104, Ccm + 4), (Radio + 0x104, Timer0 + 0x44), (Radio + 0x10C, Timer0 + 0x48),
            (Rtc0 + 0x140, Radio), (Rtc0 + 0x140, Radio + 4), (Rtc0 + 0x140, Timer0 + 0xC), (Rtc0 + 0x140, Timer0),
        };
        private readonly HashSet<uint> sources = new HashSet<uint>();
    }

    public class TimerCounter : Peripheral
    {
        public TimerCounter(IMachine machine) : base(machine)
        {
            alarm = Alarm(ClockHz, () => { Reach(awaited); Plan(); });
            Reset();
        }

        public override void Reset()
        {
            base.Reset();
            (isRunning, alarm.Enabled, count, this[Prescaler]) = (false, false, 0, 4);
        }

        public override void WriteDoubleWord(long offset, uint value)
        {
            CatchUp();
            if(alarm.Enabled) count = awaited - (uint)((alarm.Value + Divisor - 1) / Divisor) & Mask;
            base.WriteDoubleWord(offset, value);
            Plan();
        }

        protected override void StartTask(long offset)
        {
            switch(offset)
            {
                case 0x00: isRunning = true; break;
                case 0x04: isRunning = false; break;
                case 0x08: if(isRunning && this[Mode] != 0) Reach(count + 1 & Mask); break;
                case 0x0C: count = 0; break;
                case 0x10: (isRunning, count) = (false, 0); break;
                default: this[Compares + offset - Captures] = count; break;
            }
        }

        private void Reach(uint value)
        {
            count = value;
            for(var n = 0; n < 6; n++)
            {
                if((this[Compares + 4 * n] & Mask) != value) continue;
                if(HasShortcut(n)) count = 0;
                if(HasShortcut(8 + n)) isRunning = false;
                Raise(0x140 + 4 * n);
            }
        }

        // Sets the alarm for the nearest compare value, and keeps the part of a tick that has passed.
        private void Plan()
        {
            var passed = alarm.Enabled ? (Divisor - alarm.Value % Divisor) % Divisor : 0;
            alarm.Enabled = false;
            if(!isRunning || this[Mode] != 0) return;
            var ticks = ulong.MaxValue;
            for(var n = 0; n < 6; n++) ticks = Math.Min(ticks, (this[Compares + 4 * n] - count - 1 & Mask) + 1ul);
            awaited = (uint)(count + ticks) & Mask;
            Schedule(alarm, ticks * Divisor - passed);
        }

        private ulong Divisor => 1ul << (int)this[Prescaler];
        private uint Mask => this[BitMode] switch { 0 => 0xFFFF, 1 => 0xFF, 2 => 0xFFFFFF, _ => uint.MaxValue };

        private const ulong ClockHz = 16_000_000;
        private const long Captures = 0x40, Mode = 0x504, BitMode = 0x508, Prescaler = 0x510, Compares = 0x540;
        private readonly LimitTimer alarm;
        private bool isRunning;
        private uint count, awaited;
    }

    // Only the timing of its sequences. No pin moves.
    public class Pwm : Peripheral
    {
        public Pwm(IMachine machine) : base(machine) { alarm = Alarm(16_000_000, End); }

        public override void Reset()
        {
            base.Reset();
            alarm.Enabled = false;
        }

        protected override void StartTask(long offset)
        {
            if(offset == 0x08 || offset == 0x0C) Play(offset / 4 - 2);
        }

        private void Play(long number)
        {
            sequence = number;
            var valuesAtOnce = new uint[] { 1, 2, 4, 4 }[this[Decoder] & 3];
            var periods = this[Counts + 32 * number] / valuesAtOnce * (this[Refreshes + 32 * number] + 1ul);
            Schedule(alarm, Math.Max(1, periods * this[Top] << (int)this[Prescaler]));
        }

        private void End()
        {
            Raise(0x110 + 4 * sequence);
            if(this[Loops] != 0 && (sequence == 0 || HasShortcut(2))) Play(1 - sequence);
        }

        private const long Top = 0x508, Prescaler = 0x50C, Decoder = 0x510, Loops = 0x514, Counts = 0x524, Refreshes = 0x528;
        private readonly LimitTimer alarm;
        private long sequence;
    }
}
