function test_hexes()
    % A cube of hexahedra, with its tags and its files.
    V = dec2bin(0:7) - '0';
    T = [1 2 4 8; 1 4 3 8; 1 3 7 8; 1 7 5 8; 1 5 6 8; 1 6 2 8];
    file = fopen('cube.mesh', 'w');
    fprintf(file, 'Dimension 3 Vertices 8 %s Tetrahedra 6 %s Triangles 2 1 2 4 7 1 4 3 7 End', ...
            sprintf('%d %d %d 0 ', V'), sprintf('%d %d %d %d 0 ', T'));
    fclose(file);
    [faces, tags] = frameop.readFaceTags('cube.mesh');
    assert_equal([faces, tags], [1 2 4 7; 1 4 3 7]);

    mesh = frameop.hexMesh(V, T, 'EdgeLength', 0.5, 'TaggedFaces', faces, 'Tags', tags);
    assert_equal([size(mesh.hexahedra), size(mesh.prisms), mesh.hexShare], [8 8 0 6 1]);
    assert_equal(unique(mesh.hexahedra), (1:27)');
    assert_equal(mesh.scaledJacobians, ones(8, 1), 1e-3);
    x = mesh.vertices(:, 1);
    assert_equal(mesh.quadTags, 7 * all(x(mesh.boundaryQuads) == 0, 2));
    tagged = mesh.quadSources(mesh.quadTags == 7, :);
    assert_equal(T(sub2ind(size(T), tagged(:, 1), tagged(:, 2))), [8; 8; 8; 8]);
    frameop.writeHexMesh('hexes.msh', mesh);
    assert_equal(numel(strfind(fileread('hexes.msh'), ' 3 2 7 7 ')), 4);

    assert_refused('invalidArgument', 'Count must be positive', @() frameop.hexMesh(V, T, 'Count', 0));
    assert_refused('invalidArgument', '0 tags for 2', @() frameop.hexMesh(V, T, 'TaggedFaces', faces));
    assert_refused('outOfMemory', '', @() frameop.hexMesh(V, T, 'MemoryLimit', 1e5));
    assert_refused('my:stop', '', @() frameop.hexMesh(V, T, 'Progress', @(varargin) error('my:stop', 'enough')));
    assert_refused('invalidArgument', 'struct', @() frameop.writeHexMesh('hexes.msh', V));
end
