function [P, Q, report] = quadMesh(V, F, varargin)
    % QUADMESH  Turn a surface of triangles into a mesh of quads that follow a field.
    %   [P, Q] = frameop.quadMesh(V, F, NAME, VALUE, ...) gives positions, and q-by-4 corners that count from 1.
    %   The topology, the pieces and the open boundaries are kept.
    %
    %   Count        About how many quads to make. Default: 3000.
    %   EdgeLength   About how long their edges are, in place of a count.
    %   Field        A frameop.Field. Default: one is designed.
    %   CreaseAngle  Keep the edges that bend by more than this, in radians, and their corners.
    %   Sizes        A relative size for each vertex. A count still holds, and an EdgeLength is that at size 1.
    %   Adaptivity   How much smaller quads get where the surface bends, from 0 to 1. Default: 0.5.
    %   Regions      A whole number for each triangle, such as its material. The borders between them become edges.
    %   Edges        Edges of the triangles that become chains of edges, each a row of two vertices.
    %   Loops        A cell array of polylines, each a matrix of points on or near the surface, that become chains of
    %                edges. One that ends where it starts becomes an edge loop.
    %   Guides       Such polylines along which the quads run, with no need of edges on them.
    %   Symmetry     The axes along which the result is mirrored, such as 'x' or 'xz'. The planes pass through the
    %                origin, and the half on their positive side stands for all.
    %   Seed         The same seed gives the same mesh. Default: 0.
    %   Weld         Close seams first. Default: true.
    %   Threads, MemoryLimit and Progress are as for frameop.Operator.
    %
    %   [P, Q, REPORT] = frameop.quadMesh(...) also gives a struct with these fields:
    %
    %   regions     The region of each quad; 0 if none were given.
    %   elements    The triangle under the centre of each quad.
    %   bad         The quads that are folded, or whose corners are about 40 degrees off or more.
    %   alongEdges  A row for each new edge that follows one of the Edges: its two vertices, and that row.
    %   alongLoops  A row for each new edge that follows one of the Loops: its two vertices, and the loop's number.
    %
    %   See also frameop.writeMesh, frameop.designField, frameop.pattern.
    s = frameop.internal.resources('Count', [], 'EdgeLength', [], 'Field', [], 'CreaseAngle', [], 'Seed', 0, ...
                                   'Sizes', [], 'Adaptivity', [], 'Regions', [], 'Edges', [], 'Loops', [], ...
                                   'Guides', [], 'Symmetry', '', 'Weld', true);
    s = frameop.internal.options(s, varargin);
    parts = frameop.internal.optionalField(s.Field);
    loops = frameop.internal.polylineParts(s.Loops, 'Loops');
    guides = frameop.internal.polylineParts(s.Guides, 'Guides');
    [P, Q, report.regions, report.elements, report.bad, report.alongEdges, report.alongLoops] = ...
        frameop.internal.invoke('quadMesh', s, V, F, s.Weld, s.Count, s.EdgeLength, s.CreaseAngle, s.Seed, s.Sizes, ...
                                s.Adaptivity, s.Regions, s.Edges, loops{:}, guides{:}, s.Symmetry, parts{:});
end
