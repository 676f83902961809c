//! Ordering rows off the event loop, which is busy parsing and writing meanwhile.
use crate::failure::guarded;
use geocluster_kernel::{curve_order, input_order};
use napi::bindgen_prelude::{AsyncTask, BigInt64Array, Env, Float64Array, Result, Task, Uint8Array, Uint32Array};
use napi_derive::napi;

pub enum Order {
    Curve(Vec<Float64Array>),
    Input(BigInt64Array, Option<Uint8Array>),
}

#[napi(js_name = "curveOrder")]
pub fn start_curve_order(columns: Vec<Float64Array>) -> AsyncTask<Order> {
    AsyncTask::new(Order::Curve(columns))
}

#[napi(js_name = "inputOrder")]
pub fn start_input_order(places: BigInt64Array, used: Option<Uint8Array>) -> AsyncTask<Order> {
    AsyncTask::new(Order::Input(places, used))
}

impl Task for Order {
    type Output = Vec<u32>;
    type JsValue = Uint32Array;

    fn compute(&mut self) -> Result<Vec<u32>> {
        guarded(|| match &*self {
            Self::Curve(columns) => curve_order(&columns.iter().map(|column| &column[..]).collect::<Vec<_>>()),
            Self::Input(places, used) => input_order(places, used.as_deref()),
        })
    }

    fn resolve(&mut self, _: Env, order: Vec<u32>) -> Result<Uint32Array> {
        Ok(Uint32Array::new(order))
    }
}
