// UARTE, SPIM and TWIM, with their DMA.
using System;
using System.Collections.Generic;
using Antmicro.Renode.Core;
using Antmicro.Renode.Peripherals.Timers;

namespace Antmicro.Renode.Peripherals.Latido
{
    public class DmaPeripheral : Peripheral
    {
        public DmaPeripheral(IMachine machine) : base(machine) { }

        protected byte[] Transmit()
        {
            this[TxAmount] = this[TxCount];
            return this[TxCount] == 0 ? new byte[0] : machine.SystemBus.ReadBytes(InRam(this[TxPointer]), (int)this[TxCount]);
        }

        protected static ulong InRam(uint address) =>
            address >> 18 == 0x20000000 >> 18 ? address : throw new InvalidOperationException("DMA reaches only RAM");

        protected const long Enable = 0x500, RxPointer = 0x534, RxCount = 0x538, RxAmount = 0x53C,
            TxPointer = 0x544, TxCount = 0x548, TxAmount = 0x54C;
    }

    // Bytes arrive at 115,200 baud, and leave at once.
    public class SerialPort : DmaPeripheral
    {
        public SerialPort(IMachine machine) : base(machine) { alarm = Alarm(11_520, Arrive); }

        public void Send(string hex)
        {
            foreach(var each in Convert.FromHexString(hex)) arriving.Enqueue(each);
            Schedule(alarm, 1);
        }

        public string Take()
        {
            var hex = Convert.ToHexString(sent.ToArray());
            sent.Clear();
            return hex;
        }

        public override void Reset()
        {
            base.Reset();
            (held, room) = (0, 0);
        }

        public override uint ReadDoubleWord(long offset) => offset == Errors ? 0 : base.ReadDoubleWord(offset);

        protected override void StartTask(long offset)
        {
            if(offset == 0x00)
            {
                (buffer, held, room) = (InRam(this[RxPointer]), 0, this[RxCount]);
                Raise(0x14C);
            }
            else if(offset == 0x08)
            {
                Raise(0x150);
                sent.AddRange(Transmit());
                Raise(0x120);
            }
        }

        private void Arrive()
        {
            var value = arriving.Dequeue();
            if(arriving.Count > 0) Schedule(alarm, 1);
            if(held == room) return;
            machine.SystemBus.WriteByte(buffer + held++, value);
            Raise(0x108);
            if(held < room) return;
            this[RxAmount] = held;
            Raise(0x110);
        }

        private const long Errors = 0x480;
        private readonly LimitTimer alarm;
        private readonly Queue<byte> arriving = new Queue<byte>();
        private readonly List<byte> sent = new List<byte>();
        private ulong buffer;
        private uint held, room;
    }

    // SPI or I2C, as it is enabled. A transfer takes no time, and every I2C address is acknowledged.
    public class BusMaster : DmaPeripheral
    {
        public BusMaster(IMachine machine) : base(machine) { }

        // The chip on an SPI bus. With none, the line reads high.
        public Func<byte, byte> Exchange = _ => 0xFF;

        public override uint ReadDoubleWord(long offset) => offset == Errors ? 0 : base.ReadDoubleWord(offset);

        protected override void StartTask(long offset)
        {
            if(offset == 0x14) Raise(0x104);
            else if(offset == 0x10 && this[Enable] == Spi)
            {
                Transfer(Transmit());
                foreach(var done in new[] { 0x14C, 0x110, 0x120, 0x118 }) Raise(done);
            }
            else if(offset == 0x08)
            {
                Transmit();
                if(HasShortcut(7)) StartTask(0x00);
                else Raise(HasShortcut(9) ? 0x104 : 0x148);
            }
            else if(offset == 0x00)
            {
                Transfer(new byte[0]);
                Raise(HasShortcut(12) ? 0x104 : 0x148);
            }
        }

        private void Transfer(byte[] sent)
        {
            var received = new byte[Math.Max(sent.Length, this[RxCount])];
            for(var at = 0; at < received.Length; at++)
                received[at] = Exchange(at < sent.Length ? sent[at] : (byte)this[OverRead]);
            this[RxAmount] = this[RxCount];
            if(this[RxCount] > 0) machine.SystemBus.WriteBytes(received[..(int)this[RxCount]], InRam(this[RxPointer]));
        }

        private const uint Spi = 7;
        private const long Errors = 0x4C4, OverRead = 0x5C0;
    }
}
