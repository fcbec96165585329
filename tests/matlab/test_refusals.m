function test_refusals()
    % Mistakes get an identifier and a message that counts from 1, and leave the operator as it was.
    [V, F] = square_mesh(8);
    op = frameop.Operator(V, F);
    lambda = op.eigs(4);
    u = V(:, 1);
    cases = {
        'invalidMesh', 'element 1 uses vertex 0', @() frameop.Operator(V, F - 1)
        'invalidMesh', 'whole number', @() frameop.Operator(V, F + 0.5)
        'invalidMesh', 'vertex 64', @() frameop.Operator([V(1:63, :); NaN 0], F)
        'invalidMesh', '', @() frameop.Operator([], [])
        'invalidArgument', 'V must be real', @() frameop.Operator(V * 1i, F)
        'invalidArgument', 'F must not be sparse', @() frameop.Operator(V, sparse(F))
        'invalidArgument', 'V must be numeric, not cell', @() frameop.Operator({V}, F)
        'invalidArgument', 'no option ''Eps''', @() frameop.Operator(V, F, 'Eps', 1)
        'invalidArgument', 'has no value', @() frameop.Operator(V, F, 'Epsilon')
        'invalidArgument', '''hermite'' or ''cubic''', @() frameop.Operator(V, F, 'Scheme', 'best')
        'invalidArgument', 'epsilon', @() assign(op, 'Epsilon', 0)
        'invalidArgument', 'one number', @() assign(op, 'Epsilon', [])
        'invalidArgument', '''neumann''', @() assign(op, 'Boundary', 1)
        'invalidArgument', 'Threads', @() assign(op, 'Threads', -1)
        'invalidArgument', 'MemoryLimit', @() assign(op, 'MemoryLimit', NaN)
        'invalidArgument', 'function handle', @() assign(op, 'Progress', 'disp')
        'invalidArgument', 'whole number', @() op.eigs(2.5)
        'invalidArgument', '64', @() op.eigs(1e12)
        'invalidArgument', 'name of an option', @() op.eigs(2, 100)
        'invalidArgument', 'u0 needs 64 rows', @() op.diffuse(V', 1)
        'invalidArgument', 'u0 must not be sparse', @() op.diffuse(sparse(u), 1)
        'invalidArgument', 'more than two dimensions', @() op.diffuse(cat(3, u, u), 1)
        'invalidArgument', 'time must be numeric', @() op.diffuse(u, '1')
        'invalidArgument', 'use find', @() op.interpolate(u < 2, u)
        'invalidArgument', 'true or false', @() op.interpolate(1, 1, 'Bounded', 2)
        'invalidArgument', 'counted from 1', @() op.distance(0)
        'invalidArgument', 'ConstraintVertices', @() frameop.designField(V, F, 'ConstraintVertices', NaN)
        'invalidArgument', 'CreaseAngle', @() frameop.designField(V, F, 'CreaseAngle', 0)
        'invalidArgument', 'file name', @() frameop.readMesh(1)
        'invalidArgument', '''u'' is missing', @() frameop.writeVtk('a.vtu', V, F, 'u')
        'invalidField', 'frameop.Field', @() frameop.Operator(V, F, V)
        'invalidField', 'row 2', @() frameop.Field.fromDirections([1 0; NaN 0])
        'invalidField', 'permute', @() frameop.Field.fromAxes(repmat(eye(3), 1, 1, 5))
        'invalidField', 'complex', @() frameop.Field.fromZ4(V)
        'invalidField', '64 vertices', @() assign(op, 'Field', frameop.Field.fromZ4([1 1i]))
        'invalidFile', 'format', @() frameop.readMesh('guide.m')
        'outOfMemory', 'limit', @() frameop.designField(V, F, 'MemoryLimit', 100)
        'outOfMemory', 'limit', @() frameop.readMesh('square.off', 'MemoryLimit', 100)
        'outOfMemory', 'a result of 64 x 60', @() vectors_within(frameop.Operator(V, F), 60, 3e4)
        'invalidArgument', 'tolerance', @() op.eigs(2, 'Tolerance', -1)
        'invalidArgument', 'refine', @() frameop.pattern(V, F, 0.1)
        'invalidArgument', 'Arm must be 1 or 2', @() frameop.pattern(V, F, 1, 'Arm', 0)
        'invalidArgument', 'Count', @() frameop.quadMesh(V, F, 'Count', 0)
        'outOfMemory', '', @() frameop.refine(V, F, 1e-9)
        'undetermined', '', @() interpolate(frameop.Operator(V, F, 'Boundary', 'natural'), 1, 1)
    };
    for i = 1:size(cases, 1)
        assert_refused(cases{i, :});
    end
    assert_equal(op.eigs(4), lambda);
end

function assign(op, name, value)
    op.(name) = value;
end

function X = vectors_within(op, k, limit)
    op.MemoryLimit = limit;
    [X, ~] = op.eigs(k);
end
