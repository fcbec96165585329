function test_fields()
    % Every form of field, design, and files.
    [V, F] = square_mesh(15);
    angle = 0.3 + V(:, 1);
    [c, s] = deal(cos(angle), sin(angle));
    frames = cat(3, [c, -s], [s, c]);
    field = frameop.Field.fromAxes(frames);
    assert_equal(field.Axes, frames);
    A = matrix_of(V, F, field);
    tensors = c.^(4:-1:0) .* s.^(0:4) + (-s).^(4:-1:0) .* c.^(0:4);
    assert_same(matrix_of(V, F, frameop.Field.fromZ4(exp(4i * angle))), A);
    assert_same(matrix_of(V, F, frameop.Field.fromDirections([c, s], 'Location', 'vertices')), A);
    assert_same(matrix_of(V, F, frameop.Field.fromTensors(tensors)), A);
    assert_same(matrix_of(V, F, frameop.Field.fromAxes(frames, 'Weights', [3 3])), 3 * A);
    weights = 1 + V(:, 2);
    assert_same(matrix_of(V, F, frameop.Field.fromAxes(eye(2), 'Weights', weights)), ...
                matrix_of(V, F, frameop.Field.fromZ4(weights)));
    turn = [0.6 0.8; -0.8 0.6];
    assert_same(matrix_of(V, F, frameop.coframeField(V, F, V * turn')), matrix_of(V, F, frameop.Field.fromAxes(turn)));

    op = frameop.Operator(V, F, frameop.Field.fromZ4(2 * exp(4i * angle)));
    found = op.frames();
    assert_equal(complex(found.Axes(:, 2, 1), found.Axes(:, 2, 2)).^4, exp(4i * angle), 1e-9);
    assert_equal(found.Weights, 2 * ones(225, 2), 1e-9);
    op.Field = field;
    assert_equal(op.Field.Values, field.Values);

    designed = frameop.designField(V, F, 'AlignBoundary', false, 'ConstraintVertices', 225, ...
                                   'ConstraintDirections', [1 1]);
    assert_equal(abs(designed.Axes), sqrt(0.5) * ones(225, 2, 2), 1e-6);
    octahedron = frameop.Operator([eye(3); -eye(3)], [1 2 3; 2 4 3; 4 5 3; 5 1 3; 2 1 6; 4 2 6; 5 4 6; 1 5 6]);
    [elements, indices] = octahedron.singularities();
    assert(sum(indices) == 2 && all(ismember(elements, 1:8)) && strcmp(octahedron.MeshKind, 'surface'));

    [x, y, z] = ndgrid(0:2);
    cube = [x(:), y(:), z(:)];
    steps = 1 + [zeros(6, 1), cumsum(perms([1 3 9]), 2)];
    tetrahedra = repmat(steps, 8, 1) + repelem(find(all(cube < 2, 2)) - 1, 6, 1);
    harmonics = frameop.Field.fromHarmonics([0 0 0 0 sqrt(7 / 12) 0 0 0 sqrt(5 / 12)]);
    assert_same(matrix_of(cube, tetrahedra, harmonics), matrix_of(cube, tetrahedra, frameop.Field.axisAligned()));

    name = native2unicode(uint8([99 97 102 195 169]), 'UTF-8');
    frameop.writeField([name '.field'], designed);
    stored = frameop.readField([name '.field']);
    assert_equal({stored.Values, stored.Weights, stored.Location}, {designed.Values, designed.Weights, designed.Location});
    assert_refused('ioError', [name '.obj'], @() frameop.readMesh([name '.obj']));

    % A parallelogram under its own frame is a rectangle, and a design follows the eigenvectors of a stress.
    vectors = [2 0; 0.5 1];
    skew = frameop.Operator(V * vectors, F, frameop.Field.fromFrames(vectors));
    assert_same(skew.matrix(), 2 * matrix_of(V, F, frameop.Field.axisAligned()));
    found = skew.frames();
    assert_equal({found.Form, size(found.Axes)}, {'frames', [size(V, 1) 2 2]});
    stress = frameop.Field.fromMatrices([0 1; 1 0]);
    found = frameop.designField(V, F, 'AlignBoundary', false, 'Follow', stress, 'Strength', 10);
    assert_equal(prod(found.Axes(1, 1, :)), 0.5, 1e-6);

    % ARFF holds frames as 3-by-3-by-n, with axes in columns, and writes each frame's entries in a row.
    arff = cat(3, eye(3), blkdiag(turn, 1));
    frameop.writeField('frames.txt', frameop.Field.fromAxes(permute(arff, [3 2 1])));
    assert_equal(dlmread('frames.txt'), reshape(arff, 9, [])', 1e-15);

    frameop.writeVtk('a.vtu', V, F, name, V);
    assert(~isempty(strfind(fileread('a.vtu'), ['Name="' name '" NumberOfComponents="2"'])));
    [V, F] = frameop.readMesh('square.off');
    assert_equal({size(V), F(1, :)}, {[144 3], [1 2 14]});
end

function A = matrix_of(V, F, field)
    op = frameop.Operator(V, F, field);
    A = op.matrix();
end

function assert_same(A, B)
    assert(norm(A - B, 'fro') < 1e-9 * norm(B, 'fro'));
end
