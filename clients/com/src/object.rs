//! Objects, their reference counts, and pointers to their interfaces.

use std::any::Any;
use std::marker::PhantomData;
use std::ops::Deref;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;
use std::sync::{Arc, Weak};

use crate::{Fault, Guid, HResult, In, Out, Plain, Result, Vtable};

/// A type whose values the program holds through COM interfaces.
pub trait Class: Any + Send + Sync {
    /// One vtable for each chain of interfaces. [`vtables!`](crate::vtables) writes this.
    fn vtables() -> &'static [Vtable]
    where
        Self: Sized;

    /// Whether this object answers for an interface that its class has.
    fn offers(&self, _interface: &str) -> bool {
        true
    }

    /// Hears of a method's fault. `heard` is whether the program gets a result code.
    fn failed(&self, _call: &'static str, _fault: &Fault, _heard: bool) {}

    /// Runs when a method has returned.
    fn returned(&self) {}
}

/// What an interface pointer points at.
#[repr(C)]
pub(crate) struct Face {
    slots: *const usize,
    vtable: &'static Vtable,
    object: *const Object<dyn Class>,
}

// SAFETY: it is never changed, and points at a vtable and an object that are `Sync`.
unsafe impl Send for Face {}
// SAFETY: as for `Send`.
unsafe impl Sync for Face {}

impl Face {
    /// The value behind an interface pointer.
    ///
    /// # Safety
    ///
    /// The face must have one of `T`'s vtables.
    pub(crate) unsafe fn value<T: Class>(&self) -> &T {
        // SAFETY: only a `Com<T>` makes such a face, and the face is a part of its object.
        unsafe { &(*self.object.cast::<Object<T>>()).value }
    }

    fn object(&self) -> &Object<dyn Class> {
        // SAFETY: the face is a part of its object.
        unsafe { &*self.object }
    }

    /// Counts one more reference, and gives the new count.
    fn retain(&self) -> u32 {
        // SAFETY: the pointer is an `Arc`'s, and the caller holds one of its references.
        let object = unsafe {
            Arc::increment_strong_count(self.object);
            Arc::from_raw(self.object)
        };
        let count = Arc::strong_count(&object) as u32;
        std::mem::forget(object);
        count
    }
}

struct Object<T: ?Sized> {
    faces: Box<[Face]>,
    value: T,
}

impl Object<dyn Class> {
    fn query(&self, iid: In<Guid>, out: Out<Unknown>) -> Result {
        out.set(Unknown::ZERO).map_err(|_| HResult::E_POINTER)?;
        let iid = iid.get()?;
        let answers = |face: &&Face| face.vtable.interface(iid).is_some_and(|name| self.value.offers(name));
        let face = self.faces.iter().find(answers).ok_or(HResult::E_NOINTERFACE)?;
        face.retain();
        out.set(Ref(face, PhantomData))
    }
}

// Not inlined, since its one address tells our objects from the program's.
#[inline(never)]
pub(crate) extern "system" fn query_interface(this: &Face, iid: In<Guid>, out: Out<Unknown>) -> HResult {
    this.object().query(iid, out).map_or_else(|fault| fault.code(), |()| HResult::S_OK)
}

pub(crate) extern "system" fn add_ref(this: &Face) -> u32 {
    this.retain()
}

/// It takes a raw pointer, since the face may not outlive the call.
pub(crate) unsafe extern "system" fn release(this: *const Face) -> u32 {
    // SAFETY: the caller gives up one of the `Arc`'s references.
    let object = unsafe { Arc::from_raw((*this).object) };
    let left = Arc::strong_count(&object) as u32 - 1;
    if catch_unwind(AssertUnwindSafe(|| drop(object))).is_err() {
        Fault::Panic("an object could not be destroyed".into()).announce("IUnknown::Release", false);
    }
    left
}

/// A counted reference to one of our objects. The program sees it in the object's count.
pub struct Com<T>(Arc<Object<T>>);

/// A reference that is not counted.
pub struct WeakCom<T>(Weak<Object<T>>);

impl<T: Class> Com<T> {
    /// Makes an object.
    pub fn new(value: T) -> Self {
        Self::new_cyclic(|_| value)
    }

    /// Makes an object that knows itself.
    pub fn new_cyclic(make: impl FnOnce(WeakCom<T>) -> T) -> Self {
        Self(Arc::new_cyclic(|weak: &Weak<Object<T>>| {
            let face = |vtable: &'static Vtable| Face {
                slots: vtable.slots.as_ptr(),
                vtable,
                object: weak.as_ptr(),
            };
            Object { faces: T::vtables().iter().map(face).collect(), value: make(WeakCom(weak.clone())) }
        }))
    }

    /// Gives the program a reference through the interface that it asks for.
    pub fn query(&self, iid: In<Guid>, out: Out<Unknown>) -> Result {
        let object: &Object<dyn Class> = &*self.0;
        object.query(iid, out)
    }

    /// Gives the program this reference, through the class's first chain of interfaces.
    pub fn give(self, out: Out<Unknown>) -> Result {
        out.set(Ref(&self.0.faces[0], PhantomData))?;
        std::mem::forget(self);
        Ok(())
    }

    /// A reference that is not counted.
    pub fn downgrade(&self) -> WeakCom<T> {
        WeakCom(Arc::downgrade(&self.0))
    }
}

impl<T> WeakCom<T> {
    /// A reference to nothing.
    pub const NONE: Self = Self(Weak::new());

    /// The object, if it still lives.
    pub fn upgrade(&self) -> Option<Com<T>> {
        self.0.upgrade().map(Com)
    }
}

impl<T> Clone for Com<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Deref for Com<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0.value
    }
}

/// The end of a call that makes an object. With no place for the object, the call only checks its
/// arguments, and gives `S_FALSE`.
pub fn create<T: Class>(
    iid: In<Guid>,
    out: Out<Unknown>,
    make: impl FnOnce() -> Result<T>,
) -> Result<HResult> {
    out.offer(Unknown::ZERO);
    let object = Com::new(make()?);
    if out.is_null() { Ok(HResult::S_FALSE) } else { object.query(iid, out).map(|()| HResult::S_OK) }
}

/// An interface pointer from the program, which should be to one of our objects of class `T`.
#[repr(transparent)]
pub struct Ref<T>(*const Face, PhantomData<T>);

/// An interface pointer to any object.
pub type Unknown = Ref<()>;

impl<T> Clone for Ref<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Ref<T> {}

// SAFETY: any bits are a raw pointer.
unsafe impl<T: 'static> Plain for Ref<T> {
    const PASSED_AS: char = 'p';
}

impl<T> Ref<T> {
    /// Whether there is no object.
    pub const fn is_null(self) -> bool {
        self.0.is_null()
    }

    /// The object, if it is one of this library's and of class `U`.
    pub fn downcast<U: Class>(&self) -> Option<&U> {
        // SAFETY: it is not null, so it points at a live object, and any object starts with a vtable.
        let ours =
            !self.is_null() && unsafe { self.slot::<usize>(0) } == query_interface as *const () as usize;
        // SAFETY: only our faces have our `QueryInterface`.
        let value: &dyn Any = &ours.then(|| unsafe { &*self.0 })?.object().value;
        value.downcast_ref()
    }

    /// Takes a reference, unless there is no object.
    pub fn hold(self) -> Option<Held> {
        (!self.is_null()).then(|| {
            // SAFETY: the object lives, and slot 1 is `AddRef`.
            unsafe { self.slot::<unsafe extern "system" fn(*const Face) -> u32>(1)(self.0) };
            Held(Ref(self.0, PhantomData))
        })
    }

    /// Whether there is an object, and it answers for an interface.
    pub fn implements(self, iid: Guid) -> bool {
        type Query = unsafe extern "system" fn(*const Face, *const Guid, *mut *const Face) -> HResult;
        let mut found = ptr::null();
        // SAFETY: the object lives, and slot 0 is `QueryInterface`.
        let answers =
            !self.is_null() && unsafe { self.slot::<Query>(0)(self.0, &iid, &mut found) } == HResult::S_OK;
        drop((answers && !found.is_null()).then(|| Held(Ref(found, PhantomData))));
        answers
    }

    /// # Safety
    ///
    /// The object must live, and the slot must have the type `F`.
    unsafe fn slot<F: Copy>(&self, index: usize) -> F {
        // SAFETY: an interface pointer points at a pointer to its vtable.
        unsafe { *(*self.0.cast::<*const F>()).add(index) }
    }
}

impl<T: Class> Ref<T> {
    /// The object, unless the pointer is null.
    pub fn optional(&self) -> Result<Option<&T>> {
        (!self.is_null()).then(|| self.get()).transpose()
    }

    /// The object.
    pub fn get(&self) -> Result<&T> {
        self.downcast().ok_or(Fault::Invalid("an object is null, of the wrong kind or not lumasim's"))
    }
}

/// A counted reference to any object, perhaps one of the program's own.
pub struct Held(Unknown);

// SAFETY: Direct3D asks that an object given to it can be released from any thread.
unsafe impl Send for Held {}
// SAFETY: it only counts references.
unsafe impl Sync for Held {}

impl Held {
    /// A new reference, which the program must release.
    pub fn share(&self) -> Unknown {
        std::mem::forget(self.0.hold());
        self.0
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        // SAFETY: this reference keeps the object alive, and slot 2 is `Release`.
        unsafe { self.0.slot::<unsafe extern "system" fn(*const Face) -> u32>(2)(self.0.0) };
    }
}
