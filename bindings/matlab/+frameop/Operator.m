classdef Operator < handle
    % OPERATOR  The frame field operator A and mass matrix M of a mesh.
    %   OP = frameop.Operator(V, F) takes n-by-2 or n-by-3 positions, and triangles or tetrahedra that count from 1.
    %   It designs a field when one is first needed, and keeps its factors and spectra between calls.
    %   OP = frameop.Operator(V, F, FIELD) follows a frameop.Field.
    %   OP = frameop.Operator(..., NAME, VALUE) sets properties, which can also be changed later:
    %
    %   Epsilon      In (0, 1]; the smaller, the more the operator keeps to the axes. Default: 0.01.
    %   Boundary     'neumann' (the default) for no slope across the boundary, 'natural' for no condition, 'pinned'
    %                for the value zero, or 'clamped' for the value and the gradient zero.
    %   Scheme       'cubic' is the most accurate, and 'hermite' is its cheaper reduction. 'mixed' (the default) is the
    %                paper's, which converges on regular meshes only.
    %   Field        A frameop.Field.
    %   Threads      The most to use. Default: [], one for each core.
    %   MemoryLimit  In bytes; work that would need more is refused. Default: [], what the system has free.
    %   Progress     Called as PROGRESS(PHASE, FRACTION). An error in it cancels the call, and is rethrown.
    %
    %   The option 'Weld', true joins boundary vertices that coincide, and so closes the mesh's seams.
    %
    %   [X, lambda] = op.eigs(k)         The k smallest eigenpairs. Options: Near, Tolerance.
    %   e = op.eigenvalueErrors(X)       Their estimated relative errors. Option: Smooth.
    %   [fine, mesh] = op.adapt(k)       An operator on a fine enough mesh. Options: Accuracy, MaxVertices, Smooth.
    %   op.setBoundary(condition, at)    A condition for a part of the boundary.
    %   u = op.solve(f)                  The response to a load. Options: Weights, Fixed, Values.
    %   op.gradient(u), op.hessian(u)    Derivatives at the vertices.
    %   u = op.diffuse(u0, time)         Diffusion along the field. Option: Steps.
    %   u = op.interpolate(at, values)   The smoothest function with given values. Option: Bounded.
    %   d = op.distance(source)          Spectral distance. Options: Modes, Exponent.
    %   paths = op.descentPaths(d, at)   Polylines that lead to the source.
    %   y = op.apply(u)                  A * u.
    %   A = op.matrix(); M = op.mass()   Sparse matrices.
    %   op.frames(), op.singularities()  The field's axes, and where it is singular.
    %   op.boundaryVertices(), op.pieces()
    %
    %   Errors have identifiers frameop:*, and leave the operator as it was.
    %
    %   See also frameop.Field, frameop.designField, frameop.readMesh, frameop.demo.

    properties (Dependent)
        Epsilon   % In (0, 1].
        Boundary  % 'neumann', 'natural', 'pinned' or 'clamped'.
        Scheme    % 'mixed', 'hermite' or 'cubic'.
    end

    % Hidden, so that showing the operator does not start to design a field.
    properties (Dependent, Hidden)
        Field  % A frameop.Field.
    end

    properties
        Threads      % The most to use, or [].
        MemoryLimit  % In bytes, or [].
        Progress     % A function of (phase, fraction), or [].
    end

    properties (SetAccess = private)
        VertexCount
        ElementCount
        MeshKind  % 'planar', 'surface' or 'volume'.
    end

    % This and CALL are hidden, not private: after CLEAR FUNCTIONS, Octave denies live objects their private members.
    properties (SetAccess = private, Hidden, Transient)
        Key  % Names the native operator.
    end

    methods

        function op = Operator(V, F, varargin)
            if nargin == 0
                % What LOAD and arrays of objects need. It has no mesh, and refuses every call.
                return
            end
            if ~isempty(varargin) && ~ischar(varargin{1}) && ~isstring(varargin{1})
                varargin = [{'Field'}, varargin];
            end
            s = frameop.internal.resources('Field', [], 'Epsilon', [], 'Boundary', [], 'Scheme', [], 'Weld', false);
            s = frameop.internal.options(s, varargin);
            parts = frameop.internal.optionalField(s.Field);
            op.Threads = s.Threads;
            op.MemoryLimit = s.MemoryLimit;
            op.Progress = s.Progress;
            % The key comes first, so that DELETE frees the native operator whenever an error or Ctrl+C strikes.
            op.Key = frameop.internal.newKey();
            [n, m, kind] = op.call('createOperator', V, F, s.Weld, s.Epsilon, s.Boundary, s.Scheme, parts{:});
            op.VertexCount = n;
            op.ElementCount = m;
            op.MeshKind = kind;
        end

        function delete(op)
            % DELETE  Free the factors now, without waiting for the last variable to be cleared.
            if ~isempty(op.Key)
                % Not through INVOKE: this also runs while functions are being cleared.
                frameop.internal.gateway('free', op.Key);
            end
        end

        function [X, lambda] = eigs(op, k, varargin)
            % EIGS  Eigenpairs of A x = lambda M x.
            %   [X, LAMBDA] = op.eigs(K) gives the K smallest: n-by-K M-orthonormal vectors, with the same signs on
            %   every run, and a column of ascending values. LAMBDA = op.eigs(K) gives the values alone.
            %   op.eigs(K, 'Near', TARGET) gives the K whose values are nearest to TARGET.
            %   op.eigs(K, 'Tolerance', 1e-4) lets the values have that relative error, which takes less time.
            s = frameop.internal.options(struct('Near', [], 'Tolerance', []), varargin);
            if nargout < 2
                X = op.call('eigs', k, s.Near, s.Tolerance, false);
            else
                [lambda, X] = op.call('eigs', k, s.Near, s.Tolerance, true);
            end
        end

        function [errors, shares] = eigenvalueErrors(op, X, varargin)
            % EIGENVALUEERRORS  Estimate how far eigenvalues are from those of the equation itself.
            %   [ERRORS, SHARES] = op.eigenvalueErrors(X) gives a relative error for each column of the eigenvectors X,
            %   and each element's share of their sum. The estimate is 0 for a zero mode, and is usually within a
            %   factor of three of the error. It needs the scheme 'cubic' or 'hermite'.
            %   'Smooth', false says that the mesh is itself the shape that is meant, and stands for no smooth one.
            s = frameop.internal.options(struct('Smooth', []), varargin);
            [errors, shares] = op.call('eigenvalueErrors', X, s.Smooth);
        end

        function [fine, refinement] = adapt(op, k, varargin)
            % ADAPT  Refine where it matters, until the K smallest eigenvalues are as accurate as asked.
            %   [FINE, REFINEMENT] = op.adapt(K, NAME, VALUE, ...) gives a cubic operator with the same field and
            %   settings, and the frameop.Refinement that it lives on. Each may outlive the other, and OP.
            %
            %   Accuracy     The relative error that each eigenvalue may have. Default: 0.01.
            %   MaxVertices  Default: 500,000 for triangles and 40,000 for tetrahedra. If this limit or memory stops
            %                the refinement, the result is the best so far, and a warning gives its accuracy.
            %   Smooth       As for frameop.Refinement. Default: true.
            s = frameop.internal.options(struct('Accuracy', [], 'MaxVertices', [], 'Smooth', []), varargin);
            % Both objects have their keys first, so that they free what is made whenever an error or Ctrl+C strikes.
            fine = frameop.Operator();
            fine.Key = frameop.internal.newKey();
            refinement = frameop.Refinement();
            op.call('adapt', fine.Key, refinement.takeKey(), k, s.Accuracy, s.MaxVertices, s.Smooth);
            refinement.fetchArrays();
            fine.VertexCount = size(refinement.Vertices, 1);
            fine.ElementCount = size(refinement.Elements, 1);
            fine.MeshKind = op.MeshKind;
            fine.Threads = op.Threads;
            fine.MemoryLimit = op.MemoryLimit;
            fine.Progress = op.Progress;
        end

        function setBoundary(op, condition, vertices)
            % SETBOUNDARY  Give a part of the boundary a condition of its own.
            %   op.setBoundary(CONDITION, VERTICES) sets it on the boundary edges, or in a volume triangles, whose
            %   vertices are all among VERTICES. A list that names no such part is an error, and so is an empty one.
            %   op.setBoundary(CONDITION) sets the whole boundary, as assigning to Boundary does.
            if nargin < 3
                op.call('setBoundary', condition);
            else
                op.call('setBoundaryOn', condition, vertices);
            end
        end

        function u = diffuse(op, u0, time, varargin)
            % DIFFUSE  Diffuse n-by-channels values along the field.
            %   U = op.diffuse(U0, TIME) solves (M + TIME * A) U = M * U0, which smooths over about TIME^(1/4).
            %   op.diffuse(U0, TIME, 'Steps', S) divides TIME among S such steps.
            s = frameop.internal.options(struct('Steps', 1), varargin);
            u = op.call('diffuse', u0, time, s.Steps);
        end

        function y = apply(op, u)
            % APPLY  A * U, for n-by-channels values. In every scheme, A is the operator on vertex values.
            y = op.call('apply', u);
        end

        function u = solve(op, f, varargin)
            % SOLVE  Solve (A + diag(Weights)) * U = F where U is not fixed.
            %   U = op.solve(F, NAME, VALUE, ...) takes an n-by-channels load. That is a force on each vertex, so
            %   multiply a density by op.mass(). Another call with the same Weights and Fixed reuses the factor.
            %
            %   Weights  One number, or one for each vertex. None may be negative. Default: 0.
            %   Fixed    The vertices whose values are given.
            %   Values   A row for each of those, and a column for each channel. Default: zeros.
            s = frameop.internal.options(struct('Weights', [], 'Fixed', [], 'Values', []), varargin);
            u = op.call('solve', f, s.Weights, s.Fixed, s.Values);
        end

        function g = gradient(op, u)
            % GRADIENT  The gradient of n values: n-by-d, in the coordinates of the vertices.
            %   The cubic and Hermite schemes give their own slopes, which meet the boundary conditions. So use natural
            %   boundaries for a function that does not.
            g = op.call('gradient', u);
        end

        function H = hessian(op, u)
            % HESSIAN  The Hessian of n values, from the same slopes as the gradient: n-by-d-by-d.
            H = op.call('hessian', u);
            H = reshape(H, size(H, 1), sqrt(size(H, 2)), []);
        end

        function u = interpolate(op, vertices, values, varargin)
            % INTERPOLATE  The function of least energy that has a row of VALUES at each of VERTICES.
            %   U = op.interpolate(VERTICES, VALUES) is n-by-channels.
            %   op.interpolate(..., 'Bounded', true) keeps each channel within the range of its given values.
            s = frameop.internal.options(struct('Bounded', false), varargin);
            u = op.call('interpolate', vertices, values, s.Bounded);
        end

        function d = distance(op, source, varargin)
            % DISTANCE  The spectral distance from the vertex SOURCE to all. Other pieces are infinitely far.
            %   Its square sums (x(SOURCE) - x).^2 / lambda^Exponent over the first Modes non-zero eigenpairs.
            %   The defaults are 'Modes', 200 and 'Exponent', 2.
            s = frameop.internal.options(struct('Modes', 200, 'Exponent', 2), varargin);
            d = op.call('distance', source, s.Modes, s.Exponent);
        end

        function paths = descentPaths(op, distance, starts)
            % DESCENTPATHS  Follow DISTANCE downhill from each of the vertices STARTS.
            %   PATHS is a cell array of polylines within the mesh, each with a position in each row.
            [firsts, points] = op.call('descentPaths', distance, starts);
            paths = mat2cell(points, diff(firsts), size(points, 2)).';
        end

        function A = matrix(op)
            % MATRIX  The sparse matrix A. In the Hermite and cubic schemes, the slopes follow the n values.
            [firsts, rows, values] = op.call('matrix');
            order = numel(firsts) - 1;
            A = sparse(rows, repelem((1:order).', diff(firsts)), values, order, order);
        end

        function M = mass(op)
            % MASS  The sparse diagonal matrix M: the area or volume that belongs to each vertex.
            M = spdiags(op.call('mass'), 0, op.VertexCount, op.VertexCount);
        end

        function vertices = boundaryVertices(op)
            % BOUNDARYVERTICES  The vertices on the boundary, ascending.
            vertices = op.call('boundaryVertices');
        end

        function numbers = pieces(op)
            % PIECES  The connected piece that each vertex is in, from 1; 0 if no element uses it.
            numbers = op.call('pieces');
        end

        function field = frames(op)
            % FRAMES  The field, whatever its form, as the nearest unit Axes and their Weights at each vertex.
            %   A field of frameop.Field.fromFrames stays one: its Axes keep their lengths and angles.
            [directions, weights] = op.call('frames');
            if strcmp(op.Field.Form, 'frames')
                field = frameop.Field('frames', 'vertices', directions, []);
            else
                field = frameop.Field('axes', 'vertices', directions, weights);
            end
        end

        function [elements, indices] = singularities(op)
            % SINGULARITIES  The ELEMENTS in which the field is singular, and their INDICES: on triangles, quarters.
            [elements, indices] = op.call('singularities');
        end

        function value = get.Epsilon(op)
            value = op.call('epsilon');
        end

        function set.Epsilon(op, value)
            op.call('setEpsilon', value);
        end

        function value = get.Boundary(op)
            value = op.call('boundary');
        end

        function set.Boundary(op, value)
            op.call('setBoundary', value);
        end

        function value = get.Scheme(op)
            value = op.call('scheme');
        end

        function set.Scheme(op, value)
            op.call('setScheme', value);
        end

        function field = get.Field(op)
            parts = op.call('field');
            field = frameop.Field(parts{:});
        end

        function set.Field(op, field)
            parts = frameop.internal.fieldParts(field);
            op.call('setField', parts{:});
        end

        function set.Threads(op, value)
            frameop.internal.checkResource('Threads', value);
            op.Threads = value;
        end

        function set.MemoryLimit(op, value)
            frameop.internal.checkResource('MemoryLimit', value);
            op.MemoryLimit = value;
        end

        function set.Progress(op, value)
            frameop.internal.checkResource('Progress', value);
            op.Progress = value;
        end

    end

    methods (Hidden)

        function varargout = call(op, command, varargin)
            varargout = cell(1, nargout);
            [varargout{:}] = frameop.internal.invoke(command, op, varargin{:});
        end

    end
end
