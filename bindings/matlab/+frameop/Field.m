classdef Field
    % FIELD  A field of crosses or frames.
    %   Its numbers have a row for each vertex, a row for each element, or one row for a constant field.
    %
    %   frameop.Field.fromAxes(AXES, 'Weights', W)
    %       AXES(i, a, :) is axis a in row i: n-by-2-by-2, n-by-2-by-3 or n-by-3-by-3. One frame may be a matrix
    %       with an axis in each row. W is optional: n-by-1, 1-by-axes, n-by-axes or a scalar.
    %   frameop.Field.fromFrames(X)      Vectors of any length and angle, laid out as AXES: 2 on triangles, 3 in a
    %                                    volume. Patterns and quads follow their angles and relative lengths.
    %   frameop.Field.fromMatrices(S)    n-by-2-by-2 or n-by-3-by-3, symmetric, such as stresses: their eigenvectors.
    %   frameop.Field.fromDirections(D)  n-by-2 or n-by-3; each stands for the cross through it. For triangles.
    %   frameop.Field.fromTensors(T)     n-by-5 (xxxx xxxy xxyy xyyy yyyy) or n-by-15 (xxxx xxxy xxxz ... zzzz).
    %   frameop.Field.fromZ4(Z4)         A complex vector: each direction's fourth power, times its weight.
    %   frameop.Field.fromHarmonics(Q)   n-by-9 spherical harmonics of band 4. For tetrahedra.
    %   frameop.Field.axisAligned()      The coordinate axes, for any mesh.
    %
    %   The from* methods take the option 'Location': 'vertices', 'elements', 'constant' or 'auto'. The default,
    %   'auto', goes by the number of rows, and prefers vertices in a tie.
    %
    %   See also frameop.designField, frameop.Operator, frameop.readField.

    properties (SetAccess = private)
        Form      % 'axes', 'frames', 'matrices', 'directions', 'tensors', 'z4', 'harmonics' or 'axisAligned'.
        Location  % 'auto', 'vertices', 'elements' or 'constant'.
        Values    % The numbers. Axes stand one after another in a row, and z4 is real and imaginary parts.
        Weights   % The weights of the axes, or [].
    end

    properties (Dependent, SetAccess = private)
        Axes  % rows-by-axes-by-coordinates, for axes and frames, or []. The operator's FRAMES has them for any form.
    end

    methods

        function field = Field(form, location, values, weights)
            % FIELD  Check and keep the properties of a field. Without them, it is the axis-aligned field.
            if nargin == 0
                [form, location, values, weights] = deal('axisAligned', 'constant', [], []);
            end
            parts = frameop.internal.invoke('checkField', [], form, location, values, weights);
            field.Form = parts{1};
            field.Location = parts{2};
            field.Values = parts{3};
            field.Weights = parts{4};
        end

        function frames = get.Axes(field)
            frames = [];
            if any(strcmp(field.Form, {'axes', 'frames'}))
                [count, width] = size(field.Values);
                frames = permute(reshape(field.Values, count, [], 2 + (width == 9)), [1 3 2]);
            end
        end

    end

    methods (Static)

        function field = fromAxes(frames, varargin)
            % FROMAXES  A field from orthogonal axes, where AXES(i, a, :) is axis a in row i.
            s = frameop.internal.options(struct('Weights', [], 'Location', 'auto'), varargin);
            values = vectorRows(frames, 'axes');
            if ismatrix(frames)
                % One frame, repeated if its weights vary over the mesh.
                values = repmat(values, max(1, size(s.Weights, 1)), 1);
            end
            field = frameop.Field('axes', s.Location, values, s.Weights);
        end

        function field = fromFrames(vectors, varargin)
            % FROMFRAMES  A field from vectors of any length and angle, where VECTORS(i, a, :) is vector a in row i.
            field = fromRows('frames', vectorRows(vectors, 'vectors'), varargin);
        end

        function field = fromMatrices(matrices, varargin)
            % FROMMATRICES  A field from the eigenvectors of the symmetric MATRICES(i, :, :), the greatest first.
            field = fromRows('matrices', vectorRows(matrices, 'matrices'), varargin);
        end

        function field = fromDirections(directions, varargin)
            % FROMDIRECTIONS  A field from one direction in each row, which stands for the cross through it.
            field = fromRows('directions', directions, varargin);
        end

        function field = fromTensors(coefficients, varargin)
            % FROMTENSORS  A field from rows of 5 or 15 coefficients, with indices sorted, in lexical order.
            field = fromRows('tensors', coefficients, varargin);
        end

        function field = fromZ4(z4, varargin)
            % FROMZ4  A planar field from a complex vector of fourth powers. The modulus is the weight.
            if ~isnumeric(z4) || ~isvector(z4)
                error('frameop:invalidField', 'z4 must be a complex vector; for two columns, use complex(re, im)');
            end
            field = fromRows('z4', [real(z4(:)), imag(z4(:))], varargin);
        end

        function field = fromHarmonics(harmonics, varargin)
            % FROMHARMONICS  A volume field from rows of 9 real harmonics, m = -4..4: ARFF's q, transposed.
            field = fromRows('harmonics', harmonics, varargin);
        end

        function field = axisAligned()
            % AXISALIGNED  The coordinate axes, everywhere, for any mesh.
            field = frameop.Field();
        end

    end
end

function values = vectorRows(vectors, name)
    % Each row's vectors, one after another. A matrix is one row.
    shape = size(vectors);
    if ~isnumeric(vectors) || numel(shape) > 3 || ~ismember(shape(end - 1:end), [2 2; 2 3; 3 3], 'rows')
        error('frameop:invalidField', ...
              ['the %s are a %s of size %s, but must be n-by-2-by-2, n-by-2-by-3 or n-by-3-by-3; ' ...
               'for ARFF''s 3-by-3-by-n, use permute(frames, [3 2 1])'], ...
              name, class(vectors), mat2str(shape));
    end
    if numel(shape) == 2
        values = reshape(vectors.', 1, []);
    else
        values = reshape(permute(vectors, [1 3 2]), shape(1), shape(2) * shape(3));
    end
end

function field = fromRows(form, values, pairs)
    settings = frameop.internal.options(struct('Location', 'auto'), pairs);
    field = frameop.Field(form, settings.Location, values, []);
end
