// The one MEX function behind the +frameop package, which alone should call it:
//
//     outcome = gateway(command, threads, memoryLimit, report, arguments...)
//
// It raises no error of the library's. `outcome` has the results, the warnings, and an error's identifier and message,
// which frameop.internal.invoke raises. The host's own exceptions, such as Ctrl+C in `report`, are held by frameop.hpp
// until the library has returned.

#include <map>
#include <optional>
#include <random>

#include "convert.hpp"

namespace gateway {
namespace {

using frameop::Operator;
using frameop::Options;
using frameop::View;
using Results = std::vector<mxArray *>;

template <class... Values> Results results(const Values &...values) { return {to_host(values)...}; }

/// Shared, so that an operator that is deleted by its own progress function lives until that call ends.
std::map<std::uint64_t, std::shared_ptr<Operator>> operators;

/// Keys start at random, so that one from another session names nothing in this one.
std::uint64_t new_key() {
    static std::uint64_t last = std::uint64_t{std::random_device()()} << 31;
    return ++last;
}

auto find_operator(const mxArray *key) {
    const bool is_key = mxIsUint64(key) && !mxIsComplex(key) && mxGetNumberOfElements(key) == 1;
    return is_key ? operators.find(*static_cast<const std::uint64_t *>(mxGetData(key))) : operators.end();
}

Results create(Arguments &in, const Options &options) {
    const View vertices = in.numbers("V"), elements = in.indices("F");
    std::optional<double> epsilon;
    std::optional<frameop::Boundary> boundary;
    std::optional<frameop::Scheme> scheme;
    if (in.given()) epsilon = in.scalar("Epsilon");
    if (in.given()) boundary = in.choice<frameop::Boundary>("Boundary", boundaries);
    if (in.given()) scheme = in.choice<frameop::Scheme>("Scheme", schemes);
    const auto op = in.has_more() ? std::make_shared<Operator>(vertices, elements, in.field(options), options)
                                  : std::make_shared<Operator>(vertices, elements, options);
    if (epsilon) op->set_epsilon(*epsilon);
    if (boundary) op->set_boundary(*boundary);
    if (scheme) op->set_scheme(*scheme);

    mxArray *key = mxCreateNumericMatrix(1, 1, mxUINT64_CLASS, mxREAL);
    *static_cast<std::uint64_t *>(mxGetData(key)) = operators.emplace(new_key(), op).first->first;
    return results(key, double(op->vertex_count()), double(op->element_count()), to_host(mesh_kinds, op->mesh_kind()));
}

/// The constraint vertices as whole numbers. The library checks their range.
frameop::IndexVector constraint_vertices(const View &given) {
    const auto numbers = frameop::arrays::copy<frameop::Matrix>(given);
    const auto is_index = [](double x) { return std::abs(x) < 2e9 && x == std::floor(x); };
    if (!std::all_of(numbers.data(), numbers.data() + numbers.size(), is_index)) {
        refuse("ConstraintVertices must be the numbers of vertices");
    }
    return frameop::arrays::copy<frameop::IndexVector>(numbers);
}

Results design_field(Arguments &in, const Options &options) {
    const View vertices = in.numbers("V"), elements = in.indices("F");
    frameop::DesignOptions design;
    design.align_boundary = in.flag("AlignBoundary");
    design.conformal = in.flag("Conformal");
    if (in.given() && (design.crease_angle = in.scalar("CreaseAngle")) == 0) {
        refuse("CreaseAngle is 0, which would make every edge a crease; use [] for the default");
    }
    design.curvature = in.scalar("Curvature");
    design.constraint_vertices = constraint_vertices(in.indices("ConstraintVertices"));
    design.constraint_directions = frameop::arrays::copy<frameop::Matrix>(in.numbers("ConstraintDirections"));
    return results(frameop::design_field(vertices, elements, design, options));
}

Results write_vtk(Arguments &in, const Options &options) {
    const std::string path = in.utf8("the file name");
    const View vertices = in.numbers("V"), elements = in.indices("F");
    std::vector<frameop::Attribute> attributes;
    while (in.has_more()) {
        const std::string name = in.utf8("the name of an attribute");
        attributes.push_back({name, in.numbers("the attribute '" + name + "'")});
    }
    frameop::write_vtk(path, vertices, elements, attributes, options);
    return {};
}

/// The commands that need no operator.
std::optional<Results> run_function(const std::string &command, Arguments &in, const Options &options) {
    if (command == "version") return results(frameop::version());
    if (command == "create") return create(in, options);
    if (command == "designField") return design_field(in, options);
    if (command == "writeVtk") return write_vtk(in, options);
    if (command == "checkField") return results(in.field(options));
    if (command == "readField") return results(frameop::read_field(in.utf8("the file name"), options));
    if (command == "readMesh") {
        const frameop::Mesh mesh = frameop::read_mesh(in.utf8("the file name"), options);
        return results(mesh.vertices, mesh.elements);
    }
    if (command == "coframeField") {
        const View vertices = in.numbers("V"), elements = in.indices("F"), mapped = in.numbers("the mapped positions");
        return results(frameop::coframe_field(vertices, elements, mapped, options));
    }
    if (command == "writeField") {
        const std::string path = in.utf8("the file name");
        frameop::write_field(path, in.field(options), options);
        return Results{};
    }
    if (command == "destroy") {
        if (const auto found = find_operator(in.any("the key")); found != operators.end()) operators.erase(found);
        return Results{};
    }
    return std::nullopt;
}

Results run_method(const std::string &command, Operator &op, Arguments &in, const Options &options) {
    if (command == "epsilon") return results(op.epsilon());
    if (command == "boundary") return {to_host(boundaries, op.boundary())};
    if (command == "scheme") return {to_host(schemes, op.scheme())};
    if (command == "field") return results(op.field());
    if (command == "frames") return results(op.frames());
    if (command == "matrix") return results(op.matrix());
    if (command == "mass") return results(op.mass<Result>());
    if (command == "boundaryVertices") return results(op.boundary_vertices());
    if (command == "pieces") return results(op.pieces());
    if (command == "apply") return results(op.apply<Result>(in.numbers("u")));
    if (command == "singularities") {
        const frameop::Singularities found = op.singularities();
        return results(found.elements, found.indices);
    }
    if (command == "eigs") {
        const Index k = in.whole("k");
        const auto pairs = in.given() ? op.eigs_near<Result>(k, in.scalar("Near")) : op.eigs<Result>(k);
        return results(pairs.vectors, pairs.values);
    }
    if (command == "diffuse") {
        const View u0 = in.numbers("u0");
        const double time = in.scalar("time");
        return results(op.diffuse<Result>(u0, time, in.whole("Steps")));
    }
    if (command == "interpolate") {
        const View vertices = in.indices("vertices"), values = in.numbers("values");
        if (in.flag("Bounded")) return results(op.interpolate_bounded<Result>(vertices, values));
        return results(op.interpolate<Result>(vertices, values));
    }
    if (command == "distance") {
        const Index source = in.whole("source"), modes = in.whole("Modes");
        return results(op.distance<Result>(source, modes, in.scalar("Exponent")));
    }
    if (command == "descentPaths") {
        const View distance = in.numbers("distance"), starts = in.indices("starts");
        Results paths;
        for (const frameop::Matrix &path : op.descent_paths(distance, starts)) paths.push_back(to_host(path));
        return results(paths);
    }

    if (command == "setEpsilon") op.set_epsilon(in.scalar("Epsilon"));
    else if (command == "setBoundary") op.set_boundary(in.choice<frameop::Boundary>("Boundary", boundaries));
    else if (command == "setScheme") op.set_scheme(in.choice<frameop::Scheme>("Scheme", schemes));
    else if (command == "setField") op.set_field(in.field(options));
    else refuse("there is no command '" + command + "'");
    return {};
}

/// Has `report` tell the user, and returns whether to go on.
bool report_progress(const mxArray *report, std::string_view phase, double fraction) {
    mxArray *name = to_host(phase), *done = to_host(fraction);
    mxArray *answer = call_host("feval", {const_cast<mxArray *>(report), name, done});
    const bool go_on = answer && mxIsLogicalScalarTrue(answer);
    for (mxArray *array : {name, done, answer}) {
        if (array) mxDestroyArray(array);
    }
    return go_on;
}

Results run(Arguments &in, Results &warnings) {
    const std::string command = in.word("the command");
    Options options;
    options.index_base = 1;
    if (in.given()) options.threads = static_cast<int>(in.whole("Threads", 2e9));
    if (in.given()) {
        const double limit = in.scalar("MemoryLimit");
        if (!(limit >= 1)) refuse("MemoryLimit must be a positive number of bytes, or [] for what the system has free");
        options.memory_limit = static_cast<std::uint64_t>(std::min(limit, 9e18));
    }
    // An operator keeps these after this call, but they are replaced before it is used again.
    const mxArray *report = in.any("the progress function");
    options.progress = [report](std::string_view phase, double done) { return report_progress(report, phase, done); };
    options.warning = [&warnings](std::string_view text) { warnings.push_back(to_bytes(text)); };

    if (const std::optional<Results> done = run_function(command, in, options)) return *done;
    const auto found = find_operator(in.any("the key"));
    if (found == operators.end()) {
        throw frameop::Error(FRAMEOP_INVALID_HANDLE,
                             "the operator was deleted, or comes from a file or another process");
    }
    const std::shared_ptr<Operator> op = found->second;
    op->set_options(options);
    return run_method(command, *op, in, options);
}

/// Such as frameop:outOfMemory.
std::string identifier(frameop_status status) {
    std::string text = "frameop:";
    for (const char *letter = frameop_status_name(status); *letter; ++letter) {
        text += *letter == '_' ? static_cast<char>(std::toupper(*++letter)) : *letter;
    }
    return text;
}

} // namespace
} // namespace gateway

void mexFunction(int, mxArray *outputs[], int count, const mxArray *inputs[]) {
    using namespace gateway;
    // For good: live objects must outlast `clear all`, and the host's thread holds destructors that are in this file.
    if (!mexIsLocked()) {
        mexLock();
        mexAtExit([] { operators.clear(); });
    }

    Results done, warnings;
    std::optional<frameop::Error> failure;
    try {
        Arguments in(inputs, count);
        done = run(in, warnings);
    } catch (const frameop::Error &error) {
        failure = error;
    } catch (const std::bad_alloc &) {
        failure.emplace(FRAMEOP_OUT_OF_MEMORY, "there is not enough memory for a copy of the input or the result");
    }

    const char *names[] = {"results", "warnings", "identifier", "message"};
    outputs[0] = mxCreateStructMatrix(1, 1, 4, names);
    mxSetField(outputs[0], 0, "results", to_host(done));
    mxSetField(outputs[0], 0, "warnings", to_host(warnings));
    mxSetField(outputs[0], 0, "identifier", to_host(failure ? identifier(failure->status()) : ""));
    mxSetField(outputs[0], 0, "message", to_bytes(failure ? failure->what() : ""));
}
