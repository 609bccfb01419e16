//! Finding the field that serde's error is about.
//!
//! Serde buffers the fields of a tagged enum, and so loses their path. It does report the first mistake in
//! the order of the text, though, so the field can be found by parsing variations of the call.

use serde_json::Value;

/// The most objects in which a missing field is looked for.
const MAX_TRIALS: usize = 200;

/// Parses a call's arguments, and gives the error.
type Parse<'a> = &'a dyn Fn(&Value) -> Option<String>;

/// The way to a part of the arguments: as a JSON pointer, and as people write it.
#[derive(Clone, Default)]
struct Path {
    pointer: String,
    shown: String,
}

impl Path {
    fn key(&self, key: &str) -> Self {
        let dot = if self.shown.is_empty() { "" } else { "." };
        let escaped = key.replace('~', "~0").replace('/', "~1");
        Self { pointer: format!("{}/{escaped}", self.pointer), shown: format!("{}{dot}{key}", self.shown) }
    }

    /// Its parts, if it leads to an object or array.
    fn children(&self, root: &Value) -> Vec<Self> {
        let item = |index| Self {
            pointer: format!("{}/{index}", self.pointer),
            shown: format!("{}[{index}]", self.shown),
        };
        match root.pointer(&self.pointer) {
            Some(Value::Object(fields)) => fields.keys().map(|key| self.key(key)).collect(),
            Some(Value::Array(items)) => (0..items.len()).map(item).collect(),
            _ => Vec::new(),
        }
    }

    /// A copy of `root` with a change at this place.
    fn varied(&self, root: &Value, change: impl FnOnce(&mut Value)) -> Value {
        let mut root = root.clone();
        root.pointer_mut(&self.pointer).map(change);
        root
    }
}

/// `problem`, which `parse` gave for `arguments`, with the path of the field that causes it.
pub(super) fn explain(arguments: &Value, problem: &str, parse: Parse<'_>) -> String {
    if let Some(field) = problem.strip_prefix("missing field `").and_then(|rest| rest.strip_suffix('`')) {
        return format!("missing field `{}`", lacking(arguments, field, problem, parse).key(field).shown);
    }
    let mut path = Path::default();
    while let Some(child) = faulty_child(arguments, &path, problem, parse) {
        path = child;
    }
    if path.shown.is_empty() { problem.to_owned() } else { format!("field `{}`: {problem}", path.shown) }
}

/// The object that wants `field`: giving it one, of whatever value, changes the error.
fn lacking(arguments: &Value, field: &str, problem: &str, parse: Parse<'_>) -> Path {
    let (mut unvisited, mut trials) = (vec![Path::default()], 0);
    while let Some(path) = unvisited.pop().filter(|_| trials < MAX_TRIALS) {
        let object = arguments.pointer(&path.pointer).and_then(Value::as_object);
        if object.is_some_and(|object| !object.contains_key(field)) {
            trials += 1;
            let error = parse(&path.varied(arguments, |object| object[field] = Value::Null));
            if error.is_none_or(|error| error != problem && !error.starts_with("unknown field")) {
                return path;
            }
        }
        unvisited.extend(path.children(arguments).into_iter().rev());
    }
    Path::default()
}

/// The last of the fewest leading parts of `path` that give the same error.
fn faulty_child(arguments: &Value, path: &Path, problem: &str, parse: Parse<'_>) -> Option<Path> {
    let mut children = path.children(arguments);
    let fails_alike = |kept: usize| {
        let shortened = path.varied(arguments, |part| match part {
            Value::Object(fields) => *fields = std::mem::take(fields).into_iter().take(kept).collect(),
            Value::Array(items) => items.truncate(kept),
            _ => {}
        });
        parse(&shortened).is_some_and(|error| error == problem)
    };
    let fewest = (0..children.len()).collect::<Vec<_>>().partition_point(|&kept| !fails_alike(kept));
    children.truncate(fewest);
    // An array of the wrong length is itself at fault, not its last number.
    let has_parts =
        |child: &Path| arguments.pointer(&child.pointer).is_some_and(|v| v.is_array() || v.is_object());
    children.pop().filter(|child| !problem.starts_with("invalid length") || has_parts(child))
}
