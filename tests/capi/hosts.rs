//! Every host offers all that the header has: each function, each option, and each value of an enum.
//!
//! A function counts if code that a user can call leads to it. An option counts if that code sets it in its own struct,
//! and takes it from the user under its name. Whether either is used rightly is for the host's own tests.

use crate::declarations::{Function, Header, Variable};
use crate::header::HEADER;
use crate::source::{
    Definition, Language, c_functions, files, find, has, python_functions, reachable, tokens, until_closed,
};

/// The struct that most calls take, and that each host fills in one place.
const COMMON: &str = "frameop_options";
/// Its struct has no option yet, so hosts pass NULL. A new member would be missed like any other.
const NOTHING_TO_SET: &str = "frameop_derivative_options_init";

trait Host {
    /// The functions, options (as `struct.member`) and enums for which it has its own means.
    const NEEDLESS: &[&str];

    fn read() -> Self;
    fn calls(&self, function: &str) -> bool;
    fn takes(&self, options: &str, member: &str) -> bool;
    fn names(&self, constant: &str) -> bool;
}

fn missing<H: Host>(header: &Header) -> Vec<String> {
    let (host, mut missing) = (H::read(), Vec::new());
    missing.extend(header.functions.iter().map(|function| function.name.clone()).filter(|name| !host.calls(name)));
    for (options, members) in header.structs.iter().filter(|(name, _)| name.ends_with("_options")) {
        let settable = members.iter().filter(|member| !["size", "reserved", "progress_data"].contains(&&*member.name));
        let lacking = settable.filter(|member| !host.takes(options, &member.name));
        missing.extend(lacking.map(|member| format!("{options}.{}", member.name)));
    }
    // No user chooses a status or the type of an array's entries by name.
    let is_wanted = |name: &str| !["frameop_status", "frameop_type"].contains(&name) && !H::NEEDLESS.contains(&name);
    for (_, constants) in header.enums.iter().filter(|(name, _)| is_wanted(name)) {
        missing.extend(constants.iter().map(|constant| constant.0.clone()).filter(|name| !host.names(name)));
    }
    missing.retain(|name| !H::NEEDLESS.contains(&name.as_str()));
    missing
}

/// All its code is in headers, and all of that is used.
struct Cpp(Vec<String>);

impl Host for Cpp {
    const NEEDLESS: &[&str] = &["frameop_status_name", "frameop_next_warning", "frameop_quad_mesh", NOTHING_TO_SET];

    fn read() -> Self {
        let headers = [files("include", "hpp"), files("include/frameop", "hpp")].concat();
        Self(headers.iter().flat_map(|(_, text)| tokens(text, Language::C)).collect())
    }

    /// It is called, or handed to a helper that calls it.
    fn calls(&self, function: &str) -> bool {
        ["(", ",", ")", ">"].iter().any(|next| has(&self.0, &format!("{function} {next}")))
    }

    /// `described = defaults(..._init);` and then, in that block, `described.member = ... member ...;`
    fn takes(&self, options: &str, member: &str) -> bool {
        let Some(start) = find(&self.0, &format!("defaults ( {options}_init )")) else { return false };
        let variable = &self.0[self.0[..start].iter().rposition(|token| token == "=").unwrap() - 1];
        let block = until_closed(&self.0[start..], "{", "}");
        let Some(assignment) = find(block, &format!("{variable} . {member} =")) else { return false };
        has(until_closed(&block[assignment + 4..], "", ";"), member)
    }

    fn names(&self, constant: &str) -> bool {
        has(&self.0, constant)
    }
}

/// The code that the names in `__all__` lead to.
struct Python(Vec<Definition>);

impl Host for Python {
    const NEEDLESS: &[&str] = &[
        "frameop_status_name",
        "frameop_warning_kind_name",
        "frameop_next_warning",
        "frameop_eigs",
        "frameop_eigs_near",
        "frameop_refine",
        "frameop_quad_mesh",
        NOTHING_TO_SET,
        "frameop_options.index_base",
        // These two are read as the library is loaded.
        "frameop_version",
        "frameop_last_error",
    ];

    fn read() -> Self {
        let files = files("bindings/python/frameop", "py");
        let package = tokens(&files.iter().find(|(name, _)| name == "__init__").unwrap().1, Language::Python);
        let is_special = |method: &Definition| method.name.starts_with("__");
        let is_public = |function: &Definition| {
            has(&package, &format!("\"{}", function.class.as_ref().unwrap_or(&function.name)))
                && (!function.name.starts_with('_') || is_special(function))
        };
        let uses = |user: &Definition, used: &Definition| match &used.class {
            Some(class) if is_special(used) => has(&user.tokens, &format!("{class} (")),
            Some(_) => has(&user.tokens, &format!(". {}", used.name)),
            None => user.tokens.contains(&used.name),
        };
        Self(reachable(files.iter().flat_map(|(_, text)| python_functions(text)).collect(), is_public, uses))
    }

    fn calls(&self, function: &str) -> bool {
        self.0.iter().any(|user| has(&user.tokens, &format!("library . {function}")))
    }

    /// A function that fills this struct sets `options.member`, and has a parameter for it.
    fn takes(&self, options: &str, member: &str) -> bool {
        let parameter = match member {
            "target" => "near",
            "constraint_vertices" | "constraint_directions" => "constraints",
            same => same,
        };
        let has_parameter = |function: &Definition| has(function.parameters(), &format!("{parameter} :"));
        let sets = |function: &Definition| {
            ["=", ", options ."].iter().any(|next| has(&function.tokens, &format!("options . {member} {next}")))
        };
        let in_class = |class: &'static str| self.0.iter().filter(move |method| method.class.as_deref() == Some(class));
        if options == COMMON {
            return in_class("Resources").chain(in_class("Relay")).any(sets) && in_class("Operator").any(has_parameter);
        }
        let mut fillers = self.0.iter().filter(|function| has(&function.tokens, &format!("library . {options}_init")));
        fillers.any(|function| sets(function) && has_parameter(function))
    }

    /// The names of its choices are generated, and its own tests compare its kinds of warnings with the header's.
    fn names(&self, _constant: &str) -> bool {
        true
    }
}

struct Matlab {
    /// Each function and method of the package.
    scripts: Vec<Vec<String>>,
    /// All of the gateway.
    tokens: Vec<String>,
    /// The functions of the gateway that those scripts lead to.
    gateway: Vec<Definition>,
}

impl Matlab {
    /// The scripts that run a function of the gateway, by the name that a table `{"command", function}` gives it.
    fn callers(&self, function: &str) -> Vec<&Vec<String>> {
        let is_entry = |row: &&[String]| row[0] == "{" && row[1].starts_with('"') && row[2..] == [",", function, "}"];
        let Some(row) = self.tokens.windows(5).find(is_entry) else { return Vec::new() };
        let runs = |script: &[String], way: &str| has(script, &format!(". {way} ( {}", row[1]));
        self.scripts.iter().filter(|script| runs(script, "invoke") || runs(script, "call")).collect()
    }
}

impl Host for Matlab {
    const NEEDLESS: &[&str] = &[
        "frameop_next_warning",
        "frameop_eigs",
        "frameop_eigs_near",
        "frameop_refine",
        "frameop_quad_mesh",
        NOTHING_TO_SET,
        "frameop_options.index_base",
        // These are flags.
        "frameop_weld",
        "frameop_smooth",
        // The library names them.
        "frameop_warning_kind",
    ];

    fn read() -> Self {
        let mut host = Self { scripts: Vec::new(), tokens: Vec::new(), gateway: Vec::new() };
        for (_, text) in files("bindings/matlab/+frameop", "m") {
            let tokens = tokens(&text, Language::Matlab);
            host.scripts.extend(tokens.split(|token| token == "function").map(<[String]>::to_vec));
        }
        // The worker only takes turns with the host, in two versions that the preprocessor chooses between.
        for (_, text) in files("bindings/matlab/gateway", "c").iter().filter(|(name, _)| name != "worker") {
            host.tokens.extend(tokens(text, Language::C));
        }
        let is_root = |function: &Definition| {
            ["mexFunction", "call_run"].contains(&&*function.name) || !host.callers(&function.name).is_empty()
        };
        let uses = |user: &Definition, used: &Definition| has(&user.tokens, &format!("{} (", used.name));
        host.gateway = reachable(c_functions(&host.tokens), is_root, uses);
        host
    }

    fn calls(&self, function: &str) -> bool {
        self.gateway.iter().any(|user| has(&user.tokens, function))
    }

    /// The gateway sets the member, and the script that runs it declares `'Member'` and passes on `s.Member`, or passes
    /// on a last argument `member`.
    fn takes(&self, options: &str, member: &str) -> bool {
        let capitalised = |word: &str| word[..1].to_uppercase() + &word[1..];
        let name: String =
            if member == "target" { "Near".into() } else { member.split('_').map(capitalised).collect() };
        let passes = |script: &&Vec<String>| has(script, &format!("s . {name}"));
        if options == COMMON {
            let is_set = self.gateway.iter().any(|user| has(&user.tokens, &format!("> options . {member} =")));
            return is_set && self.callers("create_operator").iter().any(passes);
        }
        self.gateway.iter().any(|function| {
            let Some(start) = find(&function.tokens, &format!("{options}_init ( &")) else { return false };
            let declares = |script: &&Vec<String>| has(script, &format!("\"{name} ,"));
            let offers =
                |script: &&Vec<String>| (declares(script) && passes(script)) || has(script, &format!(", {member} ) ;"));
            has(&function.tokens, &format!("{} . {member} =", function.tokens[start + 3]))
                && self.callers(&function.name).iter().any(offers)
        })
    }

    /// The gateway lists each enum's values as strings, in which FRAMEOP_FORM_AXIS_ALIGNED is "axisAligned".
    fn names(&self, constant: &str) -> bool {
        let word = format!("\"{}", constant.split('_').skip(2).collect::<String>());
        let mut lists = self.tokens.split(|token| token == ";").filter(|statement| has(statement, "[ ] = {"));
        lists.any(|list| list.iter().any(|token| token.eq_ignore_ascii_case(&word)))
    }
}

/// It also checks the check, with additions whose names each host already uses for something else.
fn check_offers_everything<H: Host>() {
    let mut header = Header::read(HEADER);
    assert_eq!(missing::<H>(&header), [""; 0], "frameop.h has these, and this host does not");

    header.functions.push(Function { name: "frameop_quad".into(), returns_status: true, arguments: Vec::new() });
    for (options, members) in &mut header.structs {
        if ["frameop_eigs_options", COMMON].contains(&options.as_str()) {
            members.push(Variable { name: "seed".into(), base_type: "uint64_t".into(), stars: 0 });
        }
    }
    assert_eq!(missing::<H>(&header), ["frameop_quad", "frameop_options.seed", "frameop_eigs_options.seed"]);
}

#[test]
fn cpp_offers_everything() {
    check_offers_everything::<Cpp>();
}

#[test]
fn python_offers_everything() {
    check_offers_everything::<Python>();
}

#[test]
fn matlab_offers_everything() {
    check_offers_everything::<Matlab>();
}
