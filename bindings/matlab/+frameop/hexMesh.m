function mesh = hexMesh(V, T, varargin)
    % HEXMESH  Turn a solid of tetrahedra into a mesh that is mostly hexahedra, which follow a field.
    %   MESH = frameop.hexMesh(V, T, NAME, VALUE, ...) keeps the pieces, the topology, the creases and the corners.
    %
    %   Count        About how many hexahedra would fill the volume. Default: 5000.
    %   EdgeLength   About how long their edges are, in place of a count.
    %   Field        A frameop.Field. Default: one is designed.
    %   TaggedFaces  Triangles of the boundary, each a row of three vertices in any order.
    %   Tags         A whole number of at most nine digits for each of those, such as that of its boundary condition.
    %   Seed         The same seed gives the same mesh. Default: 0.
    %   Threads, MemoryLimit and Progress are as for frameop.Operator.
    %
    %   MESH is a struct with these fields, whose indices count from 1:
    %
    %   hexShare                                 The share of the volume that is in hexahedra, from 0 to 1.
    %   vertices                                 Three coordinates in each row.
    %   hexahedra, prisms, pyramids, tetrahedra  The corners of each cell, in Gmsh's order.
    %   scaledJacobians                          One for each cell, in that order. The lowest mark the worst cells.
    %   boundaryTriangles, boundaryQuads         The faces of the boundary, counter-clockwise as seen from outside.
    %   triangleSources, quadSources             For each, the input's face under its middle: a row of T, and the
    %                                            column of the vertex that is opposite the face.
    %   triangleTags, quadTags                   The tag of that face, or 0.
    %
    %   See also frameop.writeHexMesh, frameop.readFaceTags, frameop.quadMesh.
    s = frameop.internal.resources('Count', [], 'EdgeLength', [], 'Field', [], 'TaggedFaces', [], 'Tags', [], 'Seed', 0);
    s = frameop.internal.options(s, varargin);
    parts = frameop.internal.optionalField(s.Field);
    names = [{'hexShare'}, frameop.internal.hexArrays()];
    values = cell(size(names));
    [values{:}] = frameop.internal.invoke('hexMesh', s, V, T, s.Count, s.EdgeLength, s.Seed, s.TaggedFaces, s.Tags, ...
                                          parts{:});
    mesh = cell2struct(values, names, 2);
end
