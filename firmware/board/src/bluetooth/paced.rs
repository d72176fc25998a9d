//! trouble-host reads all that the controller holds before anything else runs, and drops the
//! writes that overflow its queue. Writes without response come in just such bursts.

use bt_hci::{
    ControllerToHostPacket,
    cmd::{self, AsyncCmd, SyncCmd},
    controller::{Controller, ControllerCmdAsync, ControllerCmdSync},
    data::{AclPacket, IsoPacket, SyncPacket},
};
use embassy_futures::yield_now;
use embedded_io::ErrorType;

/// A controller that lets the server take its turn after each packet.
pub struct Paced<'c, C>(pub(super) &'c C);

impl<C: ErrorType> ErrorType for Paced<'_, C> {
    type Error = C::Error;
}

impl<C: Controller> Controller for Paced<'_, C> {
    type Buffer<'a> = C::Buffer<'a>;

    fn alloc_buf(&self) -> Result<Self::Buffer<'_>, C::Error> {
        self.0.alloc_buf()
    }

    fn write_acl_data(&self, packet: &AclPacket) -> impl Future<Output = Result<(), C::Error>> {
        self.0.write_acl_data(packet)
    }

    fn write_sync_data(&self, packet: &SyncPacket) -> impl Future<Output = Result<(), C::Error>> {
        self.0.write_sync_data(packet)
    }

    fn write_iso_data(&self, packet: &IsoPacket) -> impl Future<Output = Result<(), C::Error>> {
        self.0.write_iso_data(packet)
    }

    async fn read<'a>(
        &self,
        buffer: &'a mut Self::Buffer<'_>,
    ) -> Result<ControllerToHostPacket<'a>, C::Error> {
        yield_now().await;
        self.0.read(buffer).await
    }
}

impl<C: ControllerCmdSync<T>, T: SyncCmd> ControllerCmdSync<T> for Paced<'_, C> {
    fn exec(&self, command: &T) -> impl Future<Output = Result<T::Return, cmd::Error<C::Error>>> {
        self.0.exec(command)
    }
}

impl<C: ControllerCmdAsync<T>, T: AsyncCmd> ControllerCmdAsync<T> for Paced<'_, C> {
    fn exec(&self, command: &T) -> impl Future<Output = Result<(), cmd::Error<C::Error>>> {
        self.0.exec(command)
    }
}
