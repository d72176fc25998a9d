// GPIO and SAADC.
using System;
using System.Collections.Generic;
using Antmicro.Renode.Core;

namespace Antmicro.Renode.Peripherals.Latido
{
    // Both ports, with their pulls and latched sense. A pin is 32 times its port, plus its number.
    public class Pins : Peripheral
    {
        public Pins(IMachine machine, Peripheral gpiote) : base(machine) { this.gpiote = gpiote; }

        public event Action<int, bool> Changed;

        public void Drive(int pin, bool isHigh)
        {
            driven[pin] = isHigh;
            Settle(false);
        }

        // A key between two pins is held down, from now on.
        public void Join(int input, int output) => joined[input] = output;

        public bool IsHigh(int pin)
        {
            if(joined.TryGetValue(pin, out var output)) return IsHigh(output);
            if((Config(pin) & 1) != 0) return (this[Port(pin) + Out] >> pin % 32 & 1) != 0;
            return driven.TryGetValue(pin, out var isHigh) ? isHigh : (Config(pin) >> 2 & 3) == PullUp;
        }

        public override uint ReadDoubleWord(long offset)
        {
            var port = offset < SecondPort + Out ? 0 : SecondPort;
            return offset - port == In ? (uint)(levels >> (port == 0 ? 0 : 32)) : this[offset];
        }

        public override void WriteDoubleWord(long offset, uint value)
        {
            var port = offset < SecondPort + Out ? 0 : SecondPort;
            switch(offset - port)
            {
                case OutSet: this[port + Out] |= value; break;
                case OutClear: this[port + Out] &= ~value; break;
                case Latch: this[offset] &= ~value; break;
                case DirectionSet:
                    for(var bit = 0; bit < 32; bit++) this[port + Configs + 4 * bit] |= value >> bit & 1;
                    break;
                default: this[offset] = value; break;
            }
            Settle(offset - port == Latch);
        }

        // A latch that is still set after a write to it is a new event.
        private void Settle(bool wasCleared)
        {
            var wasLatched = IsLatched && !wasCleared;
            for(var pin = 0; pin < 48; pin++)
            {
                var isHigh = IsHigh(pin);
                if((Config(pin) >> 16 & 3) == (isHigh ? SenseHigh : SenseLow)) this[Port(pin) + Latch] |= 1u << pin % 32;
                if(isHigh == ((levels >> pin & 1) != 0)) continue;
                levels ^= 1ul << pin;
                Changed?.Invoke(pin, isHigh);
            }
            if(IsLatched && !wasLatched) gpiote.Raise(0x17C);
        }

        private bool IsLatched => (this[Latch] | this[SecondPort + Latch]) != 0;
        private static long Port(int pin) => pin / 32 * SecondPort;
        private uint Config(int pin) => this[Port(pin) + Configs + pin % 32 * 4];

        private const uint PullUp = 3, SenseHigh = 2, SenseLow = 3;
        private const long SecondPort = 0x300, Out = 0x504, OutSet = 0x508, OutClear = 0x50C, In = 0x510,
            DirectionSet = 0x518, Latch = 0x520, Configs = 0x700;
        private readonly Peripheral gpiote;
        private readonly Dictionary<int, bool> driven = new Dictionary<int, bool>();
        private readonly Dictionary<int, int> joined = new Dictionary<int, int>();
        private ulong levels;
    }

    // A scan takes no time, and has no noise.
    public class Adc : Peripheral
    {
        public Adc(IMachine machine) : base(machine) { }

        // The volts at each analog input.
        public readonly Func<double>[] Inputs = new Func<double>[8];

        public void Hold(int input, int millivolts) => Inputs[input] = () => millivolts / 1000.0;

        public override void WriteDoubleWord(long offset, uint value)
        {
            if(offset == Power && value == 0) Reset();
            base.WriteDoubleWord(offset, value);
        }

        protected override void StartTask(long offset)
        {
            if(this[Enable] == 0) return;
            if(offset == 0x00) (buffer, this[Amount], room) = (this[Pointer], 0, this[Count]);
            if(offset == 0x00) Raise(0x100);
            if(offset == 0x04) Scan();
            if(offset != 0x08) return;
            room = 0;
            Raise(0x104);
            Raise(0x114);
        }

        private void Scan()
        {
            for(var channel = 0; channel < 8 && this[Amount] < room; channel++)
            {
                var (pin, config) = (this[Channels + 16 * channel], this[Channels + 16 * channel + 8]);
                if(pin == 0) continue;
                var fullScale = ((config >> 12 & 1) == 0 ? 0.6 : SupplyVolts / 4) / Gains[config >> 8 & 7];
                var steps = 256 << 2 * (int)this[Resolution];
                var code = Math.Clamp(Math.Round((Inputs[pin - 1]?.Invoke() ?? 0) / fullScale * steps), 0, steps - 1);
                machine.SystemBus.WriteWord(buffer + 2 * this[Amount]++, (ushort)code);
                if(this[Amount] == room) Raise(0x104);
            }
        }

        private const double SupplyVolts = 3.3;
        private const long Enable = 0x500, Channels = 0x510, Resolution = 0x5F0, Pointer = 0x62C, Count = 0x630,
            Amount = 0x634, Power = 0xFFC;
        private static readonly double[] Gains = { 1 / 6.0, 1 / 5.0, 1 / 4.0, 1 / 3.0, 1 / 2.0, 1, 2, 4 };
        private uint buffer, room;
    }
}
