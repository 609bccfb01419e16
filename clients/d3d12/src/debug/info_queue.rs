//! `ID3D12InfoQueue1`.

use lumasim_com::{Bool, HResult, Handle, In, Out, Result, Table, interfaces, require};

use super::filter::{Filter, Tags};
use super::messages::{Callback, RETRIEVAL, STORAGE};
use crate::abi::{INFO_QUEUE_FILTER, MESSAGE, category, message_id};
use crate::device::Device;

pub fn info_queue() -> Table<Device> {
    type D = Device;
    interfaces!(Table::unknown(),
        ID3D12InfoQueue = 0x0742a90b_c387_483f_b946_30a7e4e61458 {
            SetMessageCountLimit: set_limit,
            ClearStoredMessages: |this: &D| this.messages.log().stored.clear(),
            GetMessage: message,
            GetNumMessagesAllowedByStorageFilter: |this: &D| this.messages.log().allowed,
            GetNumMessagesDeniedByStorageFilter: |this: &D| this.messages.log().denied,
            GetNumStoredMessages: |this: &D| this.messages.log().stored.len() as u64,
            GetNumStoredMessagesAllowedByRetrievalFilter: |this: &D| this.messages.log().retrievable().count() as u64,
            GetNumMessagesDiscardedByMessageCountLimit: |this: &D| this.messages.log().discarded,
            GetMessageCountLimit: |this: &D| this.messages.log().limit,
            AddStorageFilterEntries: add_entries::<STORAGE>,
            GetStorageFilter: filter::<STORAGE>,
            ClearStorageFilter: clear::<STORAGE>,
            PushEmptyStorageFilter: push_empty::<STORAGE>,
            PushCopyOfStorageFilter: push_copy::<STORAGE>,
            PushStorageFilter: push::<STORAGE>,
            PopStorageFilter: pop::<STORAGE>,
            GetStorageFilterStackSize: depth::<STORAGE>,
            AddRetrievalFilterEntries: add_entries::<RETRIEVAL>,
            GetRetrievalFilter: filter::<RETRIEVAL>,
            ClearRetrievalFilter: clear::<RETRIEVAL>,
            PushEmptyRetrievalFilter: push_empty::<RETRIEVAL>,
            PushCopyOfRetrievalFilter: push_copy::<RETRIEVAL>,
            PushRetrievalFilter: push::<RETRIEVAL>,
            PopRetrievalFilter: pop::<RETRIEVAL>,
            GetRetrievalFilterStackSize: depth::<RETRIEVAL>,
            AddMessage: |this: &D, category, severity, id, text| add(this, [category, severity, id], text),
            AddApplicationMessage: |this: &D, severity, text| {
                add(this, [category::APPLICATION_DEFINED, severity, message_id::STRING_FROM_APPLICATION], text)
            },
            SetBreakOnCategory: set_break::<0>,
            SetBreakOnSeverity: set_break::<1>,
            SetBreakOnID: set_break::<2>,
            GetBreakOnCategory: breaks::<0>,
            GetBreakOnSeverity: breaks::<1>,
            GetBreakOnID: breaks::<2>,
            SetMuteDebugOutput: |this: &D, muted: Bool| this.messages.log().muted = muted.get(),
            GetMuteDebugOutput: |this: &D| Bool::from(this.messages.log().muted),
        }
        ID3D12InfoQueue1 = 0x2852dd88_b484_4c0c_b6b1_67168500e600 {
            RegisterMessageCallback: register,
            UnregisterMessageCallback: unregister,
        }
    )
}

fn set_limit(device: &Device, limit: u64) -> Result {
    let mut log = device.messages.log();
    log.limit = limit;
    log.trim();
    Ok(())
}

/// Writes the structure and then its text, or with no place for them only their size.
fn message(device: &Device, index: u64, out: Out<MESSAGE>, size: Out<usize>) -> Result<HResult> {
    let found = device.messages.log().retrievable().nth(index as usize).cloned();
    let ([category, severity, id], text) = found.ok_or(HResult::E_INVALIDARG)?;
    let (text, place) = (text.as_bytes_with_nul(), out.at(size_of::<MESSAGE>()));
    let (room, needed) = (size.get()?, size_of::<MESSAGE>() + text.len());
    size.set(needed)?;
    if out.is_null() {
        return Ok(HResult::S_FALSE);
    }
    require(room >= needed, "the buffer is too small")?;
    out.set(MESSAGE {
        Category: category,
        Severity: severity,
        ID: id,
        pDescription: place,
        DescriptionByteLength: text.len(),
    })?;
    place.set_all(text).map(|()| HResult::S_OK)
}

fn add(device: &Device, tags: Tags, text: In<u8>) -> Result {
    let text = text.terminated().ok_or(HResult::E_INVALIDARG)?;
    device.messages.add(tags, &String::from_utf8_lossy(&text), false);
    Ok(())
}

fn add_entries<const STACK: usize>(device: &Device, entries: In<INFO_QUEUE_FILTER>) -> Result {
    device.messages.log().filters[STACK].top().add(entries)
}

fn filter<const STACK: usize>(device: &Device, out: Out<INFO_QUEUE_FILTER>, size: Out<usize>) -> Result {
    device.messages.log().filters[STACK].0.last().cloned().unwrap_or_default().write(out, size)
}

fn clear<const STACK: usize>(device: &Device) {
    device.messages.log().filters[STACK].0.last_mut().map(std::mem::take);
}

fn push_empty<const STACK: usize>(device: &Device) -> Result {
    device.messages.log().filters[STACK].0.push(Filter::default());
    Ok(())
}

fn push_copy<const STACK: usize>(device: &Device) -> Result {
    let stack = &mut device.messages.log().filters[STACK].0;
    stack.push(stack.last().cloned().unwrap_or_default());
    Ok(())
}

fn push<const STACK: usize>(device: &Device, entries: In<INFO_QUEUE_FILTER>) -> Result {
    let mut filter = Filter::default();
    filter.add(entries).map(|()| device.messages.log().filters[STACK].0.push(filter))
}

fn pop<const STACK: usize>(device: &Device) {
    device.messages.log().filters[STACK].0.pop();
}

fn depth<const STACK: usize>(device: &Device) -> u32 {
    device.messages.log().filters[STACK].0.len() as u32
}

fn set_break<const TAG: usize>(device: &Device, value: u32, enable: Bool) -> Result {
    let values = &mut device.messages.log().breaks[TAG];
    let _was_set = if enable.get() { !values.insert(value) } else { values.remove(&value) };
    Ok(())
}

fn breaks<const TAG: usize>(device: &Device, value: u32) -> Bool {
    device.messages.log().breaks[TAG].contains(&value).into()
}

fn register(device: &Device, function: Handle, flags: u32, context: Handle, out: Out<u32>) -> Result {
    require(function.0 != 0 && flags <= 1, "there is no callback, or a flag is unknown")?;
    let mut log = device.messages.log();
    log.last_cookie += 1;
    let cookie = log.last_cookie;
    out.set(cookie)
        .map(|()| log.callbacks.push(Callback { cookie, function, context, ignores_filters: flags == 1 }))
}

fn unregister(device: &Device, cookie: u32) -> Result {
    let callbacks = &mut device.messages.log().callbacks;
    let index =
        callbacks.iter().position(|callback| callback.cookie == cookie).ok_or(HResult::E_INVALIDARG)?;
    callbacks.remove(index);
    Ok(())
}
